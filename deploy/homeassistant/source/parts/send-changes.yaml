- variables:
    # messages and removals map the end of a topic to a payload. This lists the publications that are due.
    outbox: >-
      {% set result = namespace(outbox=[]) %}
      {% for ending, payload in dict(messages, **removals).items()
         if resend or payload != (sent | default({})).get(ending) %}
        {% for topic in topics %}
          {% set result.outbox = result.outbox + [{"topic": topic ~ "/" ~ ending, "payload": payload}] %}
        {% endfor %}
      {% endfor %}
      {{ result.outbox }}
    sent: "{{ messages }}"
# If the broker is away this fails. The run must go on, to send again when the panels are back.
- continue_on_error: true
  repeat:
    for_each: "{{ outbox }}"
    sequence:
      - action: mqtt.publish
        data:
          topic: "{{ repeat.item.topic }}"
          qos: 1
          payload: "{{ repeat.item.payload | to_json }}"

blueprint:
  name: "ledagent: notify on a trigger"
  description: >-
    Shows a message over a panel's picture when something happens. A message that comes again
    replaces its earlier self, so a bouncing doorbell does not fill the queue.
  domain: automation
  homeassistant:
    min_version: 2025.4.0 # The first release that can filter devices by model_id.
  input:
    # include: panels-input.yaml
    triggers:
      name: When
      description: Such as the doorbell being pressed.
      selector:
        trigger:
    message:
      name: Message
      description: Text, or a template that may use the trigger variable.
      selector:
        text:
    icon:
      name: Icon
      description: Shows on panels of 7 rows or more.
      default: ""
      selector:
        icon:
    color:
      name: Colour
      default: [255, 255, 255]
      selector:
        color_rgb:
    duration:
      name: Duration
      description: A message that scrolls is always shown to its end.
      default: 5
      selector:
        number:
          min: 1
          max: 600
          unit_of_measurement: s
          mode: box
    wake:
      name: Show on a panel that is off
      default: false
      selector:
        boolean:
    more:
      name: Priority and numbers
      icon: mdi:tune
      collapsed: true
      input:
        priority:
          name: Priority
          description: Higher goes first.
          default: 0
          selector:
            number:
              min: 0
              max: 10
        decimals:
          name: Least decimal places
          description: >-
            For a template that gives nothing but a number, from which Home Assistant drops the last
            zeros: 2 shows 21.5 as 21.50. Typed text and the triggering entity's state keep theirs anyway.
          default: 0
          selector:
            number:
              min: 0
              max: 4
    # include: topic-input.yaml

mode: queued

variables:
  # include: topics-variable.yaml
  icon: !input icon
  color: !input color
  duration: !input duration
  priority: !input priority
  wake: !input wake
  decimals: !input decimals

triggers: !input triggers

actions:
  - variables:
      message: !input message
  - variables:
      # If a template gives "21.50", Home Assistant stores the number 21.5 in the variable above. This
      # looks for the original spelling in the trigger. It stays a string only because it is in a mapping.
      notification: >-
        {% set text = message | string %}
        {% if message is number and message is not boolean %}
          {% set cause = trigger | default({}, true) %}
          {% set new = cause.get("to_state") %}
          {% set spellings = [new.state, states(new.entity_id, rounded=true)] if new else [cause.get("payload")] %}
          {# This pattern matches the number with any zeros after its last decimal place. #}
          {% set same = text | replace(".", "[.]") ~ ("0*$" if "." in text else "$") %}
          {% set text = spellings | select("string") | select("match", same) | first | default(text) %}
          {% if text.partition(".")[2] | length < decimals %}
            {% set text = "%.*f" | format(decimals | int, message) %}
          {% endif %}
        {% endif %}
        {{ dict({"icon": icon} if icon else {}, text=text, color=color, duration=duration, priority=priority | int,
                wake=wake, name=this.entity_id[-128:]) }}
  - repeat:
      for_each: "{{ topics }}"
      sequence:
        - action: mqtt.publish
          data:
            topic: "{{ repeat.item }}/notify/set"
            qos: 1
            payload: "{{ notification | to_json }}"

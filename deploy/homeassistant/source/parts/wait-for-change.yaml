# The variables of one round are still there in the next.
- if: "{{ not repeat.first }}"
  then:
    - delay:
        seconds: "{{ interval }}"
    - alias: Wait until a watched entity or a panel's connection is updated
      wait_template: >-
        {% set result = namespace(updated=false) %}
        {% for entity in watched + connectivity_sensors if states[entity] is not none %}
          {% set result.updated = result.updated or as_timestamp(states[entity].last_updated) > read_at %}
        {% endfor %}
        {{ result.updated }}
      timeout: "00:05:00" # A panel that is new to Home Assistant is found after this time at the latest.
- variables:
    first_round: "{{ repeat.first }}"
    # When the previous round read the states, and when this one does.
    last_read_at: "{{ read_at | default(as_timestamp(now())) }}"
    read_at: "{{ as_timestamp(now()) }}"
    # The Connectivity sensor of every panel. It is updated each time that its agent connects.
    connectivity_sensors: >-
      {{ states.binary_sensor | map(attribute="entity_id") | select("is_state_attr", "device_class", "connectivity")
         | select("is_device_attr", "model_id", "ledagent panel") | list }}
    # What is sent while an agent is away is lost. These are the topics that reach the panels that have
    # come back since the previous round. Home Assistant does not know the members of a group other than
    # "all", so the whole of such a group counts when any panel comes back.
    missed: >-
      {% set result = namespace(topics=[]) %}
      {% for sensor in connectivity_sensors
         if is_state(sensor, "on") and as_timestamp(states[sensor].last_changed) > last_read_at %}
        {% set returned = device_attr(sensor, "serial_number") %}
        {% set groups = returned.rsplit("/", 2)[0] ~ "/group/" %}
        {% for topic in topics %}
          {% if topic in [returned, groups ~ "all"] %} {% set result.topics = result.topics + [returned] %}
          {% elif topic.startswith(groups) %} {% set result.topics = result.topics + [topic] %}
          {% endif %}
        {% endfor %}
      {% endfor %}
      {{ result.topics | unique | list }}

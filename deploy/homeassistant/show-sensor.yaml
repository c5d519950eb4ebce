blueprint:
  name: "ledagent: show a sensor"
  description: >-
    Keeps a sensor's value on a panel, or "--" while the sensor has none. If Home Assistant stops,
    the panel goes blank within a quarter of an hour, so that a stale value does not stay up.
    For icons, or several sensors in turn, use "sensors as pages".
  domain: automation
  homeassistant:
    min_version: 2024.11.0
  input:
    panels:
      name: Panels
      description: With none picked, it goes to every panel.
      default: []
      selector:
        device:
          multiple: true
          filter:
            integration: mqtt
            model_id: ledagent panel
    sensor:
      name: Sensor
      selector:
        entity:
    label:
      name: Label
      description: Goes before the value. Text that does not fit scrolls.
      default: ""
      selector:
        text:
    decimals:
      name: Decimal places
      default: 1
      selector:
        number:
          min: 0
          max: 4
    show_unit:
      name: Show the unit
      default: true
      selector:
        boolean:
    typed:
      name: A group or a topic
      icon: mdi:keyboard-outline
      collapsed: true
      input:
        panel:
          name: Topic
          description: >-
            Instead of the panels above, or as well: ledagent/group/GROUP or ledagent/AGENT/PANEL.
            If you changed the agents' topic prefix, every panel is PREFIX/group/all.
          default: ""
          selector:
            text:

mode: queued

trigger_variables:
  panels: !input panels

variables:
  panel: !input panel
  # A panel's serial number is its topic.
  topics: >-
    {% set picked = panels | map("device_attr", "serial_number") | list + [panel | trim] %}
    {{ picked | select | unique | list if panels or panel | trim else ["ledagent/group/all"] }}
  cause: "{{ trigger.id | default('run') if trigger is defined else 'run' }}"
  # Saving any automation fires the event. Only the one that was saved has not run since it was loaded.
  saved: >-
    {% set ran = this.attributes.get("last_triggered") %}
    {{ cause == "reloaded" and (not ran or as_timestamp(ran) < as_timestamp(this.last_changed)) }}
  sensor: !input sensor
  label: !input label
  decimals: !input decimals
  show_unit: !input show_unit

triggers:
  - trigger: state
    entity_id: !input sensor
    to: # Any new state, but not a change of attributes.
  # Renews the ttl of a steady value.
  - trigger: time_pattern
    minutes: /5
  - trigger: event
    event_type: automation_reloaded
    id: reloaded
  - trigger: homeassistant
    event: start
  # What was sent while a panel was away is lost.
  - trigger: template
    value_template: >-
      {{ panels | map("device_entities") | sum(start=[]) | select("match", "light[.]") | reject("has_value") | list == [] }}

conditions: "{{ cause != 'reloaded' or saved }}"

actions:
  - repeat:
      for_each: "{{ topics }}"
      sequence:
        - action: mqtt.publish
          data:
            topic: "{{ repeat.item }}/text/set"
            qos: 1
            payload: >-
              {% set value = states(sensor) %}
              {% if not has_value(sensor) %}
                {% set value = "--" %}
              {% elif is_number(value) %}
                {% set unit = show_unit and state_attr(sensor, "unit_of_measurement") or "" %}
                {# Adding 0 turns -0.0 into 0.0. #}
                {% set value = "%.*f" | format(decimals | int, value | float | round(decimals | int) + 0) ~ unit %}
              {% endif %}
              {{ {"text": (label | trim ~ " " ~ value) | trim, "ttl": 900} | to_json }}

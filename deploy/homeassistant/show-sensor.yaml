blueprint:
  name: "ledagent: show a sensor"
  description: >-
    Keeps a sensor's value on a panel, or "--" while the sensor has none. If Home Assistant stops,
    the panel goes blank within a quarter of an hour, so that a stale value does not stay up.
  domain: automation
  homeassistant:
    min_version: 2024.11.0
  input:
    panel:
      name: Panel
      description: ledagent/AGENT/PANEL, or ledagent/group/GROUP for several.
      default: ledagent/group/all
      selector:
        text:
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

mode: queued

variables:
  panel: !input panel
  sensor: !input sensor
  label: !input label
  decimals: !input decimals
  show_unit: !input show_unit

triggers:
  - trigger: state
    entity_id: !input sensor
    to: # Any new state, but not a change of attributes.
  - trigger: homeassistant
    event: start
  # Renews the ttl of a steady value.
  - trigger: time_pattern
    minutes: /5

actions:
  - action: mqtt.publish
    data:
      topic: "{{ panel | trim }}/text/set"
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

blueprint:
  name: "ledagent: show a sensor"
  description: >-
    Keeps a sensor's value on a panel, or "--" while the sensor has none. If Home Assistant stops,
    the panel goes blank within a quarter of an hour, so that a stale value does not stay up.
    For icons, or several sensors in turn, use "sensors as pages".
  domain: automation
  homeassistant:
    min_version: 2025.4.0 # The first release that can filter devices by model_id.
  input:
    # include: panels-input.yaml
    sensor:
      name: Sensor
      description: A door, a person, a timer, a media player or a calendar works too.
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
    # include: interval-input.yaml
    # include: topic-input.yaml

# include: long-run-mode.yaml

variables:
  # include: topics-variable.yaml
  # include: cause-variables.yaml
  sensor: !input sensor
  label: !input label
  decimals: !input decimals
  show_unit: !input show_unit
  interval: !input interval
  watched: "{{ [sensor] }}"

triggers:
  # include: start-triggers.yaml
  # include: run-request-trigger.yaml
  # include: renewal-trigger.yaml

conditions: "{{ is_for_this_automation }}"

actions:
  # include: run-request-action.yaml
  - repeat:
      # include: endless-count.yaml
      sequence:
        # include: wait-for-change.yaml
        - variables:
            resend: "{{ first_round or missed != [] }}"
            removals: {}
            messages: >-
              # include: format-state.jinja

              {% set end = countdown_end(sensor) | trim %}
              {% if end %}
                {% set content = {"text": label | trim, "countdown": end} %}
              {% else %}
                {% set value = state_text(sensor, decimals | int, "full" if show_unit else "none") | trim %}
                {% set content = {"text": (label | trim ~ " " ~ value) | trim or "--"} %}
              {% endif %}
              {{ {"text/set": dict(content, ttl=900)} }}
        # include: send-changes.yaml

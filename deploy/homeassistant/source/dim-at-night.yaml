blueprint:
  name: "ledagent: dim at night"
  description: >-
    Dims panels from sunset to sunrise, or while a light sensor finds the room dark. A panel that is
    off stays off, and has the right brightness when you switch it on.
  domain: automation
  homeassistant:
    min_version: 2025.4.0 # The first release that can filter devices by model_id.
  input:
    # include: panels-input.yaml
    day:
      name: Brightness by day
      default: 60
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    night:
      name: Brightness at night
      default: 15
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    light_sensor:
      name: Light sensor
      description: Leave it empty to go by the sun.
      default: ""
      selector:
        entity:
          filter:
            domain: sensor
            device_class: illuminance
    dark_below:
      name: Dark below
      description: For the light sensor. Day returns at twice this, so that a reading near it does not make the panels flicker.
      default: 10
      selector:
        number:
          min: 1
          max: 10000
          unit_of_measurement: lx
          mode: box
    # include: topic-input.yaml

# include: long-run-mode.yaml

trigger_variables:
  light_sensor: !input light_sensor
  dark_below: !input dark_below

variables:
  # include: topics-variable.yaml
  # include: cause-variables.yaml
  day: !input day
  night: !input night
  known: "{{ is_number(states(light_sensor)) if light_sensor else has_value('sun.sun') }}"
  # This is decided once for a run. A panel that comes back at dusk then gets the same brightness as the others.
  dark: "{{ states(light_sensor) | float(0) < dark_below if light_sensor else is_state('sun.sun', 'below_horizon') }}"
  # A run waits only for panels that come back. Getting dark or light starts a new run.
  watched: []
  interval: 1

triggers:
  - alias: It gets dark
    trigger: template
    value_template: >-
      {{ states(light_sensor) | float(dark_below) < dark_below if light_sensor else is_state("sun.sun", "below_horizon") }}
  - alias: It gets light
    trigger: template
    value_template: >-
      {{ states(light_sensor) | float(0) >= 2 * dark_below if light_sensor else is_state("sun.sun", "above_horizon") }}
  # include: start-triggers.yaml
  # include: run-request-trigger.yaml

conditions: "{{ known and is_for_this_automation }}"

actions:
  # include: run-request-action.yaml
  - repeat:
      # include: endless-count.yaml
      sequence:
        # include: wait-for-change.yaml
        # If the broker is away this fails. The run must go on, to send again when the panels are back.
        - continue_on_error: true
          repeat:
            for_each: "{{ topics if first_round else missed }}"
            sequence:
              # Unlike light.turn_on and brightness/set, this does not switch a panel on.
              - action: mqtt.publish
                data:
                  topic: "{{ repeat.item }}/set"
                  qos: 1
                  payload: '{{ {"brightness": (night if dark else day) ~ "%", "transition": 2} | to_json }}'

blueprint:
  name: "ledagent: dim at night"
  description: >-
    Dims panels from sunset to sunrise, or while a light sensor finds the room dark. A panel that is
    off stays off, and has the right brightness when you switch it on.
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
  light_sensor: !input light_sensor
  dark_below: !input dark_below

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
  day: !input day
  night: !input night
  known: "{{ is_number(states(light_sensor)) if light_sensor else has_value('sun.sun') }}"
  dark: "{{ states(light_sensor) | float(0) < dark_below if light_sensor else is_state('sun.sun', 'below_horizon') }}"

triggers:
  - trigger: template
    value_template: >-
      {{ states(light_sensor) | float(dark_below) < dark_below if light_sensor else is_state("sun.sun", "below_horizon") }}
  - trigger: template
    value_template: >-
      {{ states(light_sensor) | float(0) >= 2 * dark_below if light_sensor else is_state("sun.sun", "above_horizon") }}
  - trigger: event
    event_type: automation_reloaded
    id: reloaded
  - trigger: homeassistant
    event: start
  # What was sent while a panel was away is lost.
  - trigger: template
    value_template: >-
      {{ panels | map("device_entities") | sum(start=[]) | select("match", "light[.]") | reject("has_value") | list == [] }}

conditions: "{{ known and (cause != 'reloaded' or saved) }}"

actions:
  - repeat:
      for_each: "{{ topics }}"
      sequence:
        # Unlike light.turn_on and brightness/set, this does not switch a panel on.
        - action: mqtt.publish
          data:
            topic: "{{ repeat.item }}/set"
            qos: 1
            payload: '{{ {"brightness": (night if dark else day) ~ "%", "transition": 2} | to_json }}'

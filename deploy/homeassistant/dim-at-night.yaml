# Generated from deploy/homeassistant/source/dim-at-night.yaml in ledagent's source code.
blueprint:
  name: "ledagent: dim at night"
  description: >-
    Dims panels from sunset to sunrise, or while a light sensor finds the room dark. A panel that is
    off stays off, and has the right brightness when you switch it on.
  domain: automation
  homeassistant:
    min_version: 2025.4.0 # The first release that can filter devices by model_id.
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

# A run does not end by itself. It sends, waits for a change and sends again, until the next trigger
# replaces it. So it can remember what it has sent, and the recorder does not store a run for each change.
mode: restart

trigger_variables:
  light_sensor: !input light_sensor
  dark_below: !input dark_below

variables:
  panels: !input panels
  panel: !input panel
  # The topics of the panels and groups to send to. A panel's device has its topic as its serial number.
  topics: >-
    {% set picked = panels | map("device_attr", "serial_number") | list + [panel | trim] %}
    {{ picked | select | unique | list if panels or panel | trim else ["ledagent/group/all"] }}
  # The id of the trigger, or "manual" after "Run actions" or automation.trigger.
  cause: "{{ trigger.id | default('manual') if trigger is defined else 'manual' }}"
  # Saving any automation fires automation_reloaded in all of them. This one is the one that was saved
  # if it was loaded within the last minute, and has not run since.
  saved: >-
    {% set loaded_at = as_timestamp(this.last_changed) %}
    {% set ran_at = as_timestamp(this.attributes.get("last_triggered"), 0) %}
    {{ cause == "reloaded" and ran_at < loaded_at and as_timestamp(now()) - loaded_at < 60 }}
  # Events reach every automation, so each has to check that it is the one that is meant.
  is_for_this_automation: >-
    {% if cause == "reloaded" %} {{ saved }}
    {% elif cause == "requested" %} {{ trigger.event.data.get("entity_id") == this.entity_id }}
    {% else %} True
    {% endif %}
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
  - alias: An automation is saved
    trigger: event
    event_type: automation_reloaded
    id: reloaded
  - alias: Home Assistant starts
    trigger: homeassistant
    event: start
  # Here "this" is the automation's state from before its triggers were set up. A new automation has none.
  - alias: This automation is turned on
    trigger: template
    value_template: "{{ this is not none and this.state == 'off' and is_state(this.entity_id, 'on') }}"
  - alias: A manual run asks for a new run
    trigger: event
    event_type: ledagent_run_requested
    id: requested

conditions: "{{ known and is_for_this_automation }}"

actions:
  # Whoever starts a run by hand waits for its end. So that run only asks for another, and stops.
  - if: "{{ cause == 'manual' }}"
    then:
      - event: ledagent_run_requested
        event_data:
          entity_id: "{{ this.entity_id }}"
      - stop: A new run takes over
  - repeat:
      count: 1000000 # In effect for ever. Home Assistant would end a "while" loop after 10,000 rounds.
      sequence:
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

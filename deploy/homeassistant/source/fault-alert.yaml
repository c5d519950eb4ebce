blueprint:
  name: "ledagent: alert on an LED fault"
  description: >-
    Raises a notification in Home Assistant when a panel has an open or shorted LED or a faulty
    chip, keeps it up to date, and takes it away after the repair.
  domain: automation
  homeassistant:
    min_version: 2024.11.0
  input:
    sensors:
      name: Problem sensors
      description: One for each panel to watch.
      selector:
        entity:
          multiple: true
          filter:
            integration: mqtt
            domain: binary_sensor
            device_class: problem
    actions:
      name: Also do
      description: Such as a message to a phone. The variables title and message describe the fault.
      default: []
      selector:
        action:

mode: queued
max: 100 # When a bus fails, all its panels report a fault at once.

variables:
  # include: cause-variables.yaml
  sensors: !input sensors
  # The states of the problem sensors to act on: the one that has changed, or else all of them.
  reports: >-
    {% set result = namespace(reports=[]) %}
    {% for sensor in ([trigger.entity_id] if cause == "changed" else [sensors] if sensors is string else sensors) %}
      {% set state = trigger.to_state if cause == "changed" else states[sensor] %}
      {% if state is not none and state.state in ["on", "off"] %}
        {% set fault = state.attributes %}
        {% set open = ["Open LEDs: " ~ fault.open] if fault.get("open") else [] %}
        {% set short = ["Shorted LEDs: " ~ fault.short] if fault.get("short") else [] %}
        {% set message = (open + short + (fault.get("details") or fault.get("flags", []))) | join("; ") %}
        {% set result.reports = result.reports + [{"sensor": sensor, "faulty": state.state == "on", "message": message}] %}
      {% endif %}
    {% endfor %}
    {{ result.reports }}

triggers:
  - trigger: state
    entity_id: !input sensors
    id: changed
  # include: start-triggers.yaml

conditions:
  - "{{ is_for_this_automation and reports != [] }}"
  # A scan that finds nothing new changes only scanned_at, which is no reason for an alert.
  - >-
    {% if cause != "changed" or trigger.from_state is none %} true
    {% else %}
      {% set old, new = trigger.from_state, trigger.to_state %}
      {{ old.state != new.state or dict(old.attributes, scanned_at=none) != dict(new.attributes, scanned_at=none) }}
    {% endif %}

actions:
  - repeat:
      for_each: "{{ reports }}"
      sequence:
        - if: "{{ not repeat.item.faulty }}"
          then:
            - action: persistent_notification.dismiss
              data:
                notification_id: "{{ repeat.item.sensor }}"
          else:
            - variables:
                sensor: "{{ repeat.item.sensor }}"
                title: "LED fault on {{ device_attr(sensor, 'name_by_user') or device_attr(sensor, 'name') }}"
                message: "{{ repeat.item.message }}"
            - action: persistent_notification.create
              data:
                notification_id: "{{ sensor }}"
                title: "{{ title }}"
                message: "{{ message }}"
            - if: "{{ cause == 'changed' }}"
              then: !input actions
              else:
                # The user's actions may read the state trigger's variable, so this stands in for it.
                - variables:
                    trigger:
                      entity_id: "{{ sensor }}"
                      from_state:
                      to_state:
                        entity_id: "{{ sensor }}"
                        name: "{{ states[sensor].name }}"
                        state: "on"
                        attributes: "{{ states[sensor].attributes | to_json | from_json }}"
                - sequence: !input actions

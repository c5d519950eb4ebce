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
max: 100 # One failed bus takes all its panels with it.

triggers:
  - trigger: state
    entity_id: !input sensors

conditions:
  # A scan that finds nothing new changes only scanned_at.
  - condition: template
    value_template: >-
      {% set old, new = trigger.from_state, trigger.to_state %}
      {{ new is not none and new.state in ["on", "off"] and (old is none or old.state != new.state
         or dict(old.attributes, scanned_at=none) != dict(new.attributes, scanned_at=none)) }}

actions:
  - if: "{{ trigger.to_state.state == 'off' }}"
    then:
      - action: persistent_notification.dismiss
        data:
          notification_id: "{{ trigger.entity_id }}"
    else:
      - variables:
          title: "LED fault on {{ device_attr(trigger.entity_id, 'name_by_user') or device_attr(trigger.entity_id, 'name') }}"
          message: >-
            {% set fault = trigger.to_state.attributes %}
            {% set open = ["Open LEDs: " ~ fault.open] if fault.get("open") else [] %}
            {% set short = ["Shorted LEDs: " ~ fault.short] if fault.get("short") else [] %}
            {{ (open + short + (fault.get("details") or fault.get("flags", []))) | join("; ") }}
      - action: persistent_notification.create
        data:
          notification_id: "{{ trigger.entity_id }}"
          title: "{{ title }}"
          message: "{{ message }}"
      - sequence: !input actions

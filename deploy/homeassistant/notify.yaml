# Generated from deploy/homeassistant/source/notify.yaml in ledagent's source code.
blueprint:
  name: "ledagent: notify on a trigger"
  description: >-
    Shows a message over a panel's picture when something happens. A message that comes again
    replaces its earlier self, so a bouncing doorbell does not fill the queue.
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

variables:
  panels: !input panels
  panel: !input panel
  # The topics of the panels and groups to send to. A panel's device has its topic as its serial number.
  topics: >-
    {% set picked = panels | map("device_attr", "serial_number") | list + [panel | trim] %}
    {{ picked | select | unique | list if panels or panel | trim else ["ledagent/group/all"] }}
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

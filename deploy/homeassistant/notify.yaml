blueprint:
  name: "ledagent: notify on a trigger"
  description: >-
    Shows a message over a panel's picture when something happens. A message that comes again
    replaces its earlier self, so a bouncing doorbell does not fill the queue.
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
    triggers:
      name: When
      selector:
        trigger:
    message:
      name: Message
      description: Text, or a template that may use the trigger variable.
      selector:
        template:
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
    priority:
      name: Priority
      description: Higher goes first.
      default: 0
      selector:
        number:
          min: 0
          max: 10
    wake:
      name: Show on a panel that is off
      default: false
      selector:
        boolean:

mode: queued

variables:
  panel: !input panel
  color: !input color
  duration: !input duration
  priority: !input priority
  wake: !input wake

triggers: !input triggers

actions:
  - variables:
      message: !input message
  - action: mqtt.publish
    data:
      topic: "{{ panel | trim }}/notify/set"
      qos: 1
      payload: >-
        {{ {"text": message | string, "color": color, "duration": duration, "priority": priority | int,
            "wake": wake, "name": this.entity_id} | to_json }}

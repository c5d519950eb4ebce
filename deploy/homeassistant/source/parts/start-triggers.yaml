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

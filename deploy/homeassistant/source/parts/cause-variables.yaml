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

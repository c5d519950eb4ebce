# include: topics-variable.yaml
# include: cause-variables.yaml
duration: !input duration
interval: !input interval
most_pages: 32 # A panel holds no more.
# A page is named after the automation and its place in the list, in at most 64 characters. So
# automations leave each other's pages alone, and the places past the end are those to remove.
page_prefix: "{% set id = this.entity_id.split('.')[1] %}{{ id[:30] ~ id[30:][-30:] }}-"
# The "Clear pages" button of every panel. After a press, this automation's pages are sent again.
clear_buttons: >-
  {{ states.button | map(attribute="entity_id") | select("search", "_clear_pages")
     | select("is_device_attr", "model_id", "ledagent panel") | list }}
watched: "{{ pages | map(attribute='entity', default='') | select | list + clear_buttons }}"
# For each choice of a time or date, the pattern with which the panel writes it.
time_patterns:
  24-hour clock: "%H:%M"
  12-hour clock: "%-I:%M"
  weekday and day: "%a %-d"
  day and month: "%-d %b"
  month and day: "%b %-d"
# include: icons.yaml
# For each entity whose page could be mistaken for another, a label that tells it apart.
default_labels: >-
  {# Two pages look alike if this is the same for both. Without an icon, only the unit is left to go by. #}
  {% macro look(page) %}
    {% set usual = icons.get(state_attr(page.entity, "device_class")) or icons.get(page.entity.split(".")[0]) %}
    {% set icon = page.get("icon") or state_attr(page.entity, "icon") or usual %}
    {{ (icon or state_attr(page.entity, "unit_of_measurement")) | replace("mdi:", "") }}
    {{ page.get("color") or [0, 0, 0] }}
  {% endmacro %}

  {% macro name(entity) %}
    {{ state_attr(entity, "friendly_name") or entity.split(".")[1] | replace("_", " ") }}
  {% endmacro %}

  {# The words of an entity's name that some other name lacks: "Hall" of "Hall temperature". #}
  {% macro own_words(entity, others) %}
    {% set result = namespace(words=[]) %}
    {% for word in name(entity).split() %}
      {% for other in others if word | lower not in (name(other) | lower).split() %}
        {% set result.words = result.words + ([word] if loop.first else []) %}
      {% endfor %}
    {% endfor %}
    {{ result.words | join(" ") or name(entity) }}
  {% endmacro %}

  {% set result = namespace(looks=[], labels={}) %}
  {% for page in pages if page.get("entity") %}
    {% set result.looks = result.looks + [{"entity": page.entity, "look": look(page)}] %}
  {% endfor %}
  {% for one in result.looks %}
    {% set alike = result.looks | selectattr("look", "eq", one.look) | map(attribute="entity") %}
    {% set others = alike | reject("eq", one.entity) | list %}
    {% if others %}
      {% set area = area_name(one.entity) %}
      {% set label = area if area and area not in others | map("area_name") else own_words(one.entity, others) %}
      {% set result.labels = dict(result.labels, **{one.entity: label | trim}) %}
    {% endif %}
  {% endfor %}
  {{ result.labels }}

blueprint:
  name: "ledagent: sensors as pages"
  description: >-
    Shows sensors in turn, each with its icon, and a clock if you like. Sensors that would look
    alike are labelled with their areas. To choose each page's label, icon and colour yourself, use
    "custom pages". The pages show as soon as you save. If you delete this automation, or Home
    Assistant stops, they disappear within 15 minutes.
  domain: automation
  homeassistant:
    min_version: 2025.4.0 # The first release that can filter devices by model_id.
  input:
    # include: panels-input.yaml
    sensors:
      name: Sensors
      description: >-
        One page for each, in this order. Weather, timers, doors, thermostats, media players and
        calendars work too.
      selector:
        entity:
          multiple: true
    clock:
      name: Add a clock
      default: false
      selector:
        boolean:
    date:
      name: Add the date
      description: The weekday and the day of the month, such as Mon 21.
      default: false
      selector:
        boolean:
    # include: duration-input.yaml
    show_names:
      name: Show names
      description: Labels every page with the whole name of its sensor. A long name takes many seconds to scroll by.
      default: false
      selector:
        boolean:
    # include: interval-input.yaml
    # include: topic-input.yaml

# include: long-run-mode.yaml

variables:
  sensors: !input sensors
  clock: !input clock
  date: !input date
  show_names: !input show_names
  # Each page as a mapping with an entity, an effect, or one of the time_patterns.
  pages: >-
    {% set result = namespace(pages=[]) %}
    {% for entity in ([sensors] if sensors is string else sensors) | unique %}
      {% set label = state_attr(entity, "friendly_name") if show_names else none %}
      {% set result.pages = result.pages + [{"entity": entity, "label": label}] %}
    {% endfor %}
    {{ result.pages + ([{"effect": "clock"}] if clock else []) + ([{"time": "weekday and day"}] if date else []) }}
  # include: pages-variables.yaml

# include: pages-automation.yaml

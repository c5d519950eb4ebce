blueprint:
  name: "ledagent: sensors as pages"
  description: >-
    Shows sensors in turn, each with its icon. The pages show as soon as you save. If you delete
    this automation, or Home Assistant stops, they go within a quarter of an hour.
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
    sensors:
      name: Sensors
      description: >-
        One page for each, in this order. Weather, timers, doors and thermostats work too. To change
        an icon or the decimal places, open the entity's own settings.
      selector:
        entity:
          multiple: true
    duration:
      name: Time for each page
      default: 7
      selector:
        number:
          min: 1
          max: 600
          unit_of_measurement: s
          mode: box
    show_names:
      name: Show names
      description: Tells two temperatures apart, or stands in for icons on a panel of under 7 rows. The text then scrolls.
      default: false
      selector:
        boolean:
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
max: 100 # Every sensor may change at once.

trigger_variables:
  panels: !input panels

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
  sensors: !input sensors
  duration: !input duration
  show_names: !input show_names
  entities: "{{ ([sensors] if sensors is string else sensors) | unique | list }}"
  most_pages: 32
  # A page is named after the automation and its place in the list, in at most 64 characters. So
  # automations leave each other's pages alone, and the places past the end are those to remove.
  page_prefix: "{% set id = this.entity_id.split('.')[1] %}{{ id[:30] ~ id[30:][-30:] }}-"
  # By device class, or else by domain. A pair is for off and on.
  icons:
    apparent_power: flash
    aqi: air-filter
    atmospheric_pressure: gauge
    battery: [battery, battery-alert]
    battery_charging: [battery, battery-charging]
    binary_sensor: [close, check]
    carbon_dioxide: molecule-co2
    carbon_monoxide: smoke-detector
    climate: thermostat
    cold: [thermometer, snowflake]
    connectivity: [wifi-off, wifi]
    counter: counter
    current: current-ac
    data_rate: swap-vertical
    data_size: database
    date: calendar
    device_tracker: account
    distance: arrow-left-right
    door: [door-closed, door-open]
    duration: timer-sand
    energy: lightning-bolt
    energy_storage: battery
    fan: fan
    frequency: sine-wave
    garage: [garage, garage-open]
    garage_door: [garage, garage-open]
    gas: fire
    heat: [thermometer, fire]
    humidity: water-percent
    illuminance: brightness-5
    input_boolean: [close, check]
    irradiance: sun-wireless
    light: [lightbulb-off, lightbulb]
    lock: [lock, lock-open]
    moisture: water
    monetary: cash
    motion: motion-sensor
    nitrogen_dioxide: molecule
    occupancy: home
    opening: [door-closed, door-open]
    ozone: molecule
    person: account
    ph: ph
    plug: [power-plug-off, power-plug]
    pm1: molecule
    pm10: molecule
    pm25: molecule
    power: flash
    precipitation: weather-rainy
    precipitation_intensity: weather-pouring
    presence: home
    pressure: gauge
    problem: [check, alert]
    reactive_power: flash
    running: [stop, play]
    safety: [check, alert]
    signal_strength: wifi
    smoke: smoke-detector
    sound: volume-high
    sound_pressure: volume-high
    speed: speedometer
    switch: power
    tamper: [check, alert]
    temperature: thermometer
    timer: timer
    timestamp: clock
    vibration: vibrate
    volatile_organic_compounds: molecule
    volatile_organic_compounds_parts: molecule
    voltage: sine-wave
    volume: water
    volume_flow_rate: water
    volume_storage: water
    water: water
    water_heater: thermometer
    weather: weather-partly-cloudy
    weight: weight
    wind_direction: compass
    wind_speed: weather-windy
    window: [window-closed, window-open]
  # The conditions whose icon is not weather-CONDITION.
  weather_icons:
    clear-night: weather-night
    exceptional: alert-circle-outline
    partlycloudy: weather-partly-cloudy

triggers:
  - trigger: state
    entity_id: !input sensors
    id: changed
  # Renews the ttl of steady values.
  - trigger: time_pattern
    minutes: /5
    id: renewal
  - trigger: event
    event_type: automation_reloaded
    id: reloaded
  - trigger: homeassistant
    event: start
  # What was sent while a panel was away is lost.
  - trigger: template
    value_template: >-
      {{ panels | map("device_entities") | sum(start=[]) | select("match", "light[.]") | reject("has_value") | list == [] }}

conditions: "{{ cause != 'reloaded' or saved }}"

actions:
  - repeat:
      for_each: >-
        {{ [entities.index(trigger.entity_id)] if cause == "changed" and trigger.entity_id in entities
           else range(entities | count) | list if cause in ["changed", "renewal"]
           else range([entities | count, most_pages] | max) | list }}
      sequence:
        - variables:
            name: "{{ page_prefix }}{{ '%02d' | format(repeat.item + 1) }}"
            page: >-
              {% macro icon(entity) %}
                {% set own = state_attr(entity, "icon") or "" %}
                {% set domain, state = entity.split(".")[0], states(entity) %}
                {% set class = state_attr(entity, "device_class") %}
                {% set usual = icons.get(class) or icons.get(domain, "") %}
                {% if own.startswith("mdi:") %} {{ own[4:] }}
                {% elif domain == "weather" and has_value(entity) %} {{ weather_icons.get(state, "weather-" ~ state) }}
                {% elif class == "battery" and is_number(state) %}
                  {% set level = (state | float / 10) | round | int * 10 %}
                  {{ "battery" if level >= 100 else "battery-%d" % level if level > 0 else "battery-outline" }}
                {% elif usual is string %} {{ usual }}
                {% else %} {{ usual[1 if state in ["on", "open", "opening", "closing", "unlocked"] else 0] }}
                {% endif %}
              {% endmacro %}

              {# For a number without a display precision. Adding 0 turns -0.0 into 0.0. #}
              {% macro short(number) %}
                {% set number = number | float %}
                {{ (number | round(2 if number | abs < 10 else 1) + 0) | string | regex_replace("[.]0$", "") }}
              {% endmacro %}

              {% macro value(entity) %}
                {% set domain, state = entity.split(".")[0], states(entity) %}
                {% set temperature = state_attr(entity, "temperature" if domain == "weather" else "current_temperature") %}
                {% if not has_value(entity) %} --
                {% elif is_number(temperature) %} {{ short(temperature) | trim }}°
                {% elif domain == "timer" %}
                  {{ (state_attr(entity, "remaining") or "0:00") | regex_replace("^0:0?(?=[0-9]+:)", "") }}
                {% elif state_attr(entity, "device_class") == "timestamp" and as_datetime(state, none) %}
                  {% set time = as_datetime(state) | as_local %}
                  {{ time.strftime("%H:%M" if time.date() == now().date() else "%Y-%m-%d") }}
                {% elif is_number(state) %}
                  {% set shown = states(entity, rounded=true) %}
                  {% set unit = state_attr(entity, "unit_of_measurement") or "" %}
                  {% set wordy = state is search("[.][0-9]{4}") or state.endswith(".0") and (unit == "%" or domain != "sensor") %}
                  {{ short(state) | trim if wordy and shown == state else shown }}{{ "°" if unit in ["°C", "°F"] else unit }}
                {% else %} {{ state_translated(entity) }}
                {% endif %}
              {% endmacro %}

              {% if repeat.item >= entities | count %}
                {{ {"text": ""} }}
              {% else %}
                {% set entity = entities[repeat.item] %}
                {% set label = state_attr(entity, "friendly_name") or "" if show_names else "" %}
                {% set page = {"icon": "mdi:" ~ icon(entity) | trim if icon(entity) | trim else "",
                               "duration": duration, "ttl": 900} %}
                {% set end = states(entity) if state_attr(entity, "device_class") == "timestamp"
                             else state_attr(entity, "finishes_at") if is_state(entity, "active") else none %}
                {% if as_timestamp(end, 0) > as_timestamp(now()) %}
                  {{ dict(page, text=label ~ "", countdown=as_datetime(end).isoformat()) }}
                {% else %}
                  {{ dict(page, text=(label ~ " " ~ value(entity) | trim) | trim or "--") }}
                {% endif %}
              {% endif %}
        - repeat:
            for_each: "{{ topics }}"
            sequence:
              - action: mqtt.publish
                data:
                  topic: "{{ repeat.item }}/page/{{ name }}/set"
                  qos: 1
                  payload: "{{ page | to_json }}"
  # Only saving takes the panel back from a text or an effect.
  - repeat:
      for_each: "{{ topics if saved else [] }}"
      sequence:
        - action: mqtt.publish
          data:
            topic: "{{ repeat.item }}/set"
            qos: 1
            payload: '{"effect": "pages"}'

# Generated from deploy/homeassistant/source/sensor-pages.yaml in ledagent's source code.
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
      description: Labels every page with the whole name of its sensor. A long name takes many seconds to scroll by.
      default: false
      selector:
        boolean:
    interval:
      name: Least time between updates
      description: A sensor that changes more often is sent only this often, with its latest value.
      default: 5
      selector:
        number:
          min: 1
          max: 300
          unit_of_measurement: s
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
  # The icon for a device class, or else for a domain. Of a pair, the second is for the active_states.
  icons:
    alarm_control_panel: shield-home
    apparent_power: flash
    aqi: air-filter
    atmospheric_pressure: gauge
    battery: [battery, battery-alert]
    battery_charging: [battery, battery-charging]
    binary_sensor: [close, check]
    button: gesture-tap-button
    calendar: calendar
    carbon_dioxide: molecule-co2
    carbon_monoxide: smoke-detector
    climate: thermostat
    cold: [thermometer, snowflake]
    connectivity: [wifi-off, wifi]
    counter: counter
    cover: [window-shutter, window-shutter-open]
    current: current-ac
    data_rate: swap-vertical
    data_size: database
    date: calendar
    datetime: clock
    device_tracker: account
    distance: arrow-left-right
    door: [door-closed, door-open]
    doorbell: bell
    duration: timer-sand
    energy: lightning-bolt
    energy_storage: battery
    event: bell
    fan: fan
    frequency: sine-wave
    garage: [garage, garage-open]
    garage_door: [garage, garage-open]
    gas: fire
    heat: [thermometer, fire]
    humidifier: air-humidifier
    humidity: water-percent
    illuminance: brightness-5
    input_boolean: [close, check]
    input_button: gesture-tap-button
    input_datetime: clock
    irradiance: sun-wireless
    lawn_mower: robot-mower
    light: [lightbulb-off, lightbulb]
    lock: [lock, lock-open]
    media_player: music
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
    schedule: calendar-clock
    signal_strength: wifi
    siren: bullhorn
    smoke: smoke-detector
    sound: volume-high
    sound_pressure: volume-high
    speed: speedometer
    sun: [weather-night, weather-sunny]
    switch: power
    tamper: [check, alert]
    temperature: thermometer
    time: clock
    timer: timer
    timestamp: clock
    todo: clipboard-list
    update: package-up
    uptime: clock
    vacuum: robot-vacuum
    valve: [valve-closed, valve-open]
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
    zone: map-marker
  active_states: ["on", open, opening, closing, unlocked, above_horizon]
  # The icons of particular states, by domain. Any other weather has the icon weather-STATE.
  state_icons:
    media_player:
      buffering: play
      paused: pause
      playing: play
    weather:
      clear-night: weather-night
      exceptional: alert-circle-outline
      partlycloudy: weather-partly-cloudy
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

triggers:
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
  # What is sent expires after 15 minutes, so that a stale value does not stay up. This renews it.
  - alias: Five minutes have passed
    trigger: time_pattern
    minutes: /5
    id: renewal

conditions: "{{ is_for_this_automation }}"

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
        - variables:
            # A button's state is the time of its last press.
            cleared: "{{ clear_buttons | map('states') | map('as_timestamp', 0) | select('>', last_read_at) | list != [] }}"
            resend: "{{ first_round or cleared or missed != [] }}"
            # The list may have been longer before. An empty text removes the page at each place past its end.
            removals: >-
              {% set result = namespace(removals={}) %}
              {% if missed or (first_round and cause != "renewal") %}
                {% for place in range(pages | count + 1, most_pages + 1) %}
                  {% set ending = "page/%s%02d/set" | format(page_prefix, place) %}
                  {% set result.removals = dict(result.removals, **{ending: {"text": ""} }) %}
                {% endfor %}
              {% endif %}
              {{ result.removals }}
            messages: >-
              {# These macros put an entity's state into words. Their results have spaces around them, so trim each. #}

              {# A number with so many decimal places. Adding 0 turns -0.0 into 0.0. #}
              {% macro fixed(number, places) %}
                {{ "%.*f" | format(places, number | float | round(places) + 0) }}
              {% endmacro %}

              {# A number with at most two decimal places below 10 and one from there on, and no zeros at the end. #}
              {% macro short(number) %}
                {{ fixed(number, 2 if number | float | abs < 10 else 1) | trim | regex_replace("[.]?0+$", "") }}
              {% endmacro %}

              {# A numeric state without its unit. If decimals is none, the entity's display precision counts. #}
              {% macro number_text(entity, decimals) %}
                {% set state, rounded = states(entity), states(entity, rounded=true) %}
                {% set is_measurement = entity.startswith("sensor.") and state_attr(entity, "unit_of_measurement") != "%" %}
                {% set has_needless_places = state is search("[.][0-9]{4}") or (state.endswith(".0") and not is_measurement) %}
                {% if decimals is not none %} {{ fixed(state, decimals) }}
                {% elif rounded == state and has_needless_places %} {{ short(state) }}
                {% else %} {{ rounded }}
                {% endif %}
              {% endmacro %}

              {% set currency_signs = {"AUD": "$", "BRL": "R$", "CAD": "$", "CNY": "¥", "EUR": "€", "GBP": "£", "JPY": "¥",
                                       "MXN": "$", "NZD": "$", "USD": "$"} %}

              {# An amount such as £3.50, -€12.00, 3.46 SEK or $0.245/kWh. It never has just one decimal place. #}
              {% macro money_text(entity, decimals, unit) %}
                {% set currency, slash, per = unit.partition("/") %}
                {% set amount = states(entity) | float %}
                {% set places = (number_text(entity, decimals) | trim).partition(".")[2] | length %}
                {% set is_rounded_to_whole = "." in states(entity) and "." not in states(entity, rounded=true) %}
                {% set is_whole = unit == "JPY" or decimals == 0 or (decimals is none and is_rounded_to_whole) %}
                {% set digits = fixed(amount, 0 if is_whole else [places, 2] | max) | trim %}
                {% if currency in currency_signs %}
                  {{ ("-" if digits.startswith("-") else "") ~ currency_signs[currency] ~ digits.lstrip("-") ~ slash ~ per }}
                {% else %} {{ digits }} {{ unit }}
                {% endif %}
              {% endmacro %}

              {# For each unit of a duration: its letter, the letter of the next smaller unit, and how many of those it has. #}
              {% set duration_units = {"d": ["d", "h", 24], "h": ["h", "m", 60], "min": ["m", "s", 60]} %}

              {# A duration such as 2h 45m. #}
              {% macro duration_text(number, unit) %}
                {% set large, small, ratio = duration_units[unit] %}
                {% set total = (number | float | abs * ratio) | round | int %}
                {{ "-" if number | float < 0 and total else "" }}{{ total // ratio }}{{ large }}
                {{- " " ~ total % ratio ~ small if total % ratio else "" }}
              {% endmacro %}

              {# A calendar's present event, or its next one and when that starts. #}
              {% macro event_text(entity) %}
                {% set title = (state_attr(entity, "message") or "") | string | truncate(100) %}
                {% set start = as_datetime(state_attr(entity, "start_time") or "", none) %}
                {% if is_state(entity, "on") or start is none %} {{ title or "--" }}
                {% else %}
                  {% set days_ahead = (start.date() - now().date()).days %}
                  {% set time = "" if state_attr(entity, "all_day") else start.strftime("%H:%M") %}
                  {% if days_ahead <= 0 %} {{ title }} {{ time }}
                  {% elif days_ahead < 7 %} {{ title }} {{ start.strftime("%a") }} {{ time }}
                  {% else %} {{ title }} {{ start.day }} {{ start.strftime("%b") }}
                  {% endif %}
                {% endif %}
              {% endmacro %}

              {# An entity's state as an ISO time, if it is a date with a time. Otherwise nothing. #}
              {% macro state_time(entity) %}
                {% set state = states(entity) %}
                {% if state is match("[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:") and as_datetime(state, none) is not none %}
                  {{ (as_datetime(state) | as_local).isoformat() }}
                {% endif %}
              {% endmacro %}

              {# The time for the panel to count down to: the end of a running timer, or a state that lies ahead. #}
              {% macro countdown_end(entity) %}
                {% set end = state_attr(entity, "finishes_at") if is_state(entity, "active") else state_time(entity) | trim %}
                {% if as_timestamp(end, 0) > as_timestamp(now()) %} {{ as_datetime(end).isoformat() }} {% endif %}
              {% endmacro %}

              {# Any entity's state. unit_style is "full", "none", or "short", which writes °C and °F as °. #}
              {% macro state_text(entity, decimals, unit_style) %}
                {% set domain, state = entity.split(".")[0], states(entity) %}
                {% set class = state_attr(entity, "device_class") %}
                {% set unit = "" if unit_style == "none" else state_attr(entity, "unit_of_measurement") or "" %}
                {% set temperature = state_attr(entity, "temperature" if domain == "weather" else "current_temperature") %}
                {% set title = state_attr(entity, "media_title") %}
                {% if not has_value(entity) %} --
                {% elif is_number(temperature) %}
                  {{ (short(temperature) if decimals is none else fixed(temperature, decimals)) | trim }}
                  {{- "" if unit_style == "none" else "°" }}
                {% elif domain == "timer" %}
                  {# 0:04:05 becomes 4:05. #}
                  {{ (state_attr(entity, "remaining") or "0:00") | regex_replace("^0:0?(?=[0-9]+:)", "") }}
                {% elif domain == "calendar" %} {{ event_text(entity) }}
                {% elif title and state in ["playing", "paused", "buffering"] %} {{ title | string | truncate(100) }}
                {% elif state_time(entity) | trim %}
                  {% set time = as_datetime(state_time(entity) | trim) %}
                  {{ time.strftime("%H:%M" if time.date() == now().date() else "%Y-%m-%d") }}
                {% elif domain in ["input_datetime", "time"] and ":" in state %} {{ state[:5] }}
                {% elif not is_number(state) %} {{ state_translated(entity) }}
                {% elif unit and (class == "monetary" or unit.partition("/")[0] in currency_signs) %}
                  {{ money_text(entity, decimals, unit) }}
                {% elif class == "duration" and unit in duration_units %} {{ duration_text(state, unit) }}
                {% else %}
                  {{ number_text(entity, decimals) | trim }}{{ "°" if unit_style == "short" and unit in ["°C", "°F"] else unit }}
                {% endif %}
              {% endmacro %}

              {# The name of an entity's icon, without "mdi:", or nothing. #}
              {% macro entity_icon(entity) %}
                {% set domain, state = entity.split(".")[0], states(entity) %}
                {% set class = state_attr(entity, "device_class") %}
                {% set own = state_attr(entity, "icon") or "" %}
                {% set usual = icons.get(class) or icons.get(domain, "") %}
                {% if own.startswith("mdi:") %} {{ own[4:] }}
                {% elif state in state_icons.get(domain, {}) %} {{ state_icons[domain][state] }}
                {% elif domain == "weather" and has_value(entity) %} weather-{{ state }}
                {% elif class == "battery" and is_number(state) %}
                  {% set level = (state | float / 10) | round | int * 10 %}
                  {{ "battery" if level >= 100 else "battery-%d" % level if level > 0 else "battery-outline" }}
                {% elif usual is string %} {{ usual }}
                {% else %} {{ usual[1] if state in active_states else usual[0] }}
                {% endif %}
              {% endmacro %}

              {% set result = namespace(messages={}) %}
              {% for page in pages %}
                {% set entity = page.get("entity") %}
                {% set label = (page.get("label") or default_labels.get(entity, "")) | string | trim %}

                {# What the page shows. #}
                {% if entity %}
                  {% set icon = entity_icon(entity) | trim %}
                  {% set end = countdown_end(entity) | trim %}
                  {% set decimals = page.get("decimals") | int(none) %}
                  {% set text = "" if end else state_text(entity, decimals, "short") | trim or "--" %}
                  {% set payload = {"text": text, "icon": "mdi:" ~ icon if icon else ""} %}
                  {% set payload = dict(payload, countdown=end) if end else payload %}
                {% elif page.get("effect") %} {% set payload = {"effect": page.effect} %}
                {% elif page.get("time") %} {% set payload = {"time": time_patterns.get(page.time, page.time)} %}
                {% else %}
                  {# With nothing to be the label of, the label is the text. #}
                  {% set payload = {"text": label} %}
                  {% set label = "" %}
                {% endif %}

                {# How it looks. The form's colour field shows black until it is used, so black means no choice. #}
                {% set payload = dict(payload, label=label) if label else payload %}
                {% set payload = dict(payload, icon=page.icon) if page.get("icon") else payload %}
                {% set payload = dict(payload, color=page.color) if (page.get("color") or []) | sum > 0 else payload %}

                {% set ending = "page/%s%02d/set" | format(page_prefix, loop.index) %}
                {% set result.messages = dict(result.messages, **{ending: dict(payload, duration=duration, ttl=900)}) %}
              {% endfor %}
              {{ result.messages }}
        - variables:
            # messages and removals map the end of a topic to a payload. This lists the publications that are due.
            outbox: >-
              {% set result = namespace(outbox=[]) %}
              {% for ending, payload in dict(messages, **removals).items()
                 if resend or payload != (sent | default({})).get(ending) %}
                {% for topic in topics %}
                  {% set result.outbox = result.outbox + [{"topic": topic ~ "/" ~ ending, "payload": payload}] %}
                {% endfor %}
              {% endfor %}
              {{ result.outbox }}
            sent: "{{ messages }}"
        # If the broker is away this fails. The run must go on, to send again when the panels are back.
        - continue_on_error: true
          repeat:
            for_each: "{{ outbox }}"
            sequence:
              - action: mqtt.publish
                data:
                  topic: "{{ repeat.item.topic }}"
                  qos: 1
                  payload: "{{ repeat.item.payload | to_json }}"
        # Only saving switches a panel on, and takes it back from a text or an effect.
        - continue_on_error: true
          repeat:
            for_each: "{{ topics if saved and first_round else [] }}"
            sequence:
              - action: mqtt.publish
                data:
                  topic: "{{ repeat.item }}/set"
                  qos: 1
                  payload: '{"effect": "pages"}'

triggers:
  # include: start-triggers.yaml
  # include: run-request-trigger.yaml
  # include: renewal-trigger.yaml

conditions: "{{ is_for_this_automation }}"

actions:
  # include: run-request-action.yaml
  - repeat:
      # include: endless-count.yaml
      sequence:
        # include: wait-for-change.yaml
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
              # include: format-state.jinja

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
        # include: send-changes.yaml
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

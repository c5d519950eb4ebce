blueprint:
  name: "ledagent: custom pages"
  description: >-
    Shows entities, a clock or the date in turn. You choose the label, the icon, the colour and the
    decimal places of each page. The pages show as soon as you save. If you delete this automation,
    or Home Assistant stops, they disappear within 15 minutes.
  domain: automation
  homeassistant:
    min_version: 2025.7.0 # The first release with fields in an object selector.
  input:
    # include: panels-input.yaml
    pages:
      name: Pages
      description: >-
        Add one for each thing to show, and drag them into order. A page needs an entity, a time or
        date, or a label. The other fields may stay empty.
      selector:
        object:
          multiple: true
          fields:
            entity:
              label: Entity
              selector:
                entity:
            time:
              label: Or the time or date
              selector:
                select:
                  mode: dropdown
                  options:
                    - {label: "24-hour clock (21:48)", value: 24-hour clock}
                    - {label: "12-hour clock (9:48)", value: 12-hour clock}
                    - {label: Weekday and day (Mon 21), value: weekday and day}
                    - {label: Day and month (21 Dec), value: day and month}
                    - {label: Month and day (Dec 21), value: month and day}
            label:
              label: Label, such as Bed
              selector:
                text:
            icon:
              label: Icon
              selector:
                icon:
            color:
              label: Colour (black keeps the panel's own)
              selector:
                color_rgb:
            decimals:
              label: Decimal places
              selector:
                number:
                  min: 0
                  max: 4
                  mode: box
    # include: duration-input.yaml
    # include: interval-input.yaml
    # include: topic-input.yaml

# include: long-run-mode.yaml

variables:
  pages: !input pages
  # include: pages-variables.yaml

# include: pages-automation.yaml

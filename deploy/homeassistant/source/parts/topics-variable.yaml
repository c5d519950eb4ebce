panels: !input panels
panel: !input panel
# The topics of the panels and groups to send to. A panel's device has its topic as its serial number.
topics: >-
  {% set picked = panels | map("device_attr", "serial_number") | list + [panel | trim] %}
  {{ picked | select | unique | list if panels or panel | trim else ["ledagent/group/all"] }}

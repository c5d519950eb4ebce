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

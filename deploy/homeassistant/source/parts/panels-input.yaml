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

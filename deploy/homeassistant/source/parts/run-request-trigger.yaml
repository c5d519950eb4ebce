- alias: A manual run asks for a new run
  trigger: event
  event_type: ledagent_run_requested
  id: requested

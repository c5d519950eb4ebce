# Whoever starts a run by hand waits for its end. So that run only asks for another, and stops.
- if: "{{ cause == 'manual' }}"
  then:
    - event: ledagent_run_requested
      event_data:
        entity_id: "{{ this.entity_id }}"
    - stop: A new run takes over

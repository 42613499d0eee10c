blueprint:
  name: Count events
  domain: automation
  input:
    event:
triggers:
  - trigger: event
    event_type: !input event
conditions:
  - "{{ 1 > 2 }}"
actions:
  - action: counter.increment
    target: {entity_id: counter.visits}

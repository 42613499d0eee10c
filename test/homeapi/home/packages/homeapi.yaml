webhook:

# These two are outside automations.yaml, so Core cannot edit them.
automation:
  - id: packaged
    alias: Packaged
    triggers: {trigger: event, event_type: never}
    actions: []
  - alias: Nameless
    triggers: {trigger: event, event_type: never}
    actions: []

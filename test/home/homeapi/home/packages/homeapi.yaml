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

# It starts, but fails to reverse, with an error that names the marker.
template:
  - fan:
      - name: Stuck
        unique_id: stuck
        turn_on: []
        turn_off: []
        set_direction: [{action: script.fail}]

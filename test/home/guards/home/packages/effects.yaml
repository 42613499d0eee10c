input_boolean:
  go_on:
script:
  let_in:
    sequence:
      - {action: lock.unlock, target: {entity_id: lock.front_door}}
      - {action: light.toggle, target: {entity_id: light.bed_light}}
  let_in_later:
    sequence:
      - wait_template: "{{ is_state('input_boolean.go_on', 'on') }}"
      - {action: lock.unlock, target: {entity_id: lock.front_door}}
  let_in_and_fail:
    sequence:
      - {action: lock.unlock, target: {entity_id: lock.front_door}}
      - {action: cover.set_cover_position, target: {entity_id: cover.garage_door}, data: {position: 5}}
scene:
  - {name: Open House, entities: {lock.front_door: unlocked}}
automation:
  - alias: Let In
    triggers: {trigger: event, event_type: never_fired}
    actions: {action: lock.unlock, target: {entity_id: lock.front_door}}

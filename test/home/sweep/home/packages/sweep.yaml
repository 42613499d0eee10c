household:

shell_command:
  say: "true {{ word }}"

alert:
  door_open: {name: Door open, entity_id: input_boolean.guest_mode, repeat: 60}

script:
  relay:
    sequence: []

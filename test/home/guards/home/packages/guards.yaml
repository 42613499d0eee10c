media_player:
  - {platform: universal, name: Plain Remote, children: [media_player.first, media_player.second]}
  - platform: universal
    name: Listed Remote
    unique_id: listed_remote
    children: [media_player.third]
    commands:
      turn_on: {action: media_player.turn_on, target: {entity_id: media_player.third}}
  - {platform: group, name: Both Players, entities: [media_player.walkman, media_player.bedroom]}
light:
  - {platform: switch, name: Decorations, entity_id: switch.decorative_lights}
button:
  - {platform: group, name: Door Buttons, entities: [button.porch_unlatch]}
script:
  tell_via:
    sequence:
      - variables: {answer: {via: emitter.attic, site: example.org}}
      - {stop: "", response_variable: answer}

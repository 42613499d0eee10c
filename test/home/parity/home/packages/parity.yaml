command_list:
energy:
frontend: {themes: {night: {primary-color: black}}}
script:
  # Each fails in another of the ways that Core's REST API tells apart.
  break_down: {sequence: [{action: gadget.fail, data: {expected: true}}]}
  crash: {sequence: [{action: gadget.fail, data: {expected: false}}]}
  call_missing: {sequence: [{action: gadget.missing}]}

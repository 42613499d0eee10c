boost:
  target:
    entity: {domain: climate}
  fields:
    minutes:
      selector:
        number: {min: 1, max: 60}
note:

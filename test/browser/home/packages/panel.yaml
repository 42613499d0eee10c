awkward:

input_datetime:
  arrival: {has_date: true, has_time: true}

script:
  slow:
    alias: Slow
    sequence:
      - delay: "01:00:00"

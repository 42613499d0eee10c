awkward:

script:
  slow:
    alias: Slow
    sequence:
      - delay: "01:00:00"

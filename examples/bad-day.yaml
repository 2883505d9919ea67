# Three stations, and what can go wrong at each. docs/simulator.md has the format, and what to register first.
speed: 600

stations:
  # The link is lost while one driver leaves and comes back. The server gets both sessions afterwards.
  - id: SIM1
    model: ac
    phases: 1
    amps: 16
    steps:
      - plug: { batteryKwh: 40, stateOfCharge: 30 }
      - swipe: CARD1
      - wait: 30m
      - break: link
      - wait: 30m
      - swipe: CARD1
      - unplug
      - plug
      - swipe: CARD1
      - wait: 15m
      - mend: link
      - wait: 15m
      - unplug

  # Two cars share 120 kW, until the power fails.
  - id: SIM2
    model: dc-dual
    protocol: ocpp2.0.1
    steps:
      - plug: { batteryKwh: 90 }
      - swipe: CARD1
      - wait: 5m
      - { plug: { batteryKwh: 60 }, evse: 2 }
      - { swipe: STOLEN, evse: 2, refused: true }
      - { swipe: CARD1, evse: 2 }
      - wait: 10m
      - break: power
      - wait: 2m
      - mend: power

  # A bus charges on with a failed module, until somebody presses the emergency stop.
  - id: SIM3
    model: pantograph
    steps:
      - plug: { mac: "020000000001", stateOfCharge: 50 }
      - wait: 3m
      - break: module
      - wait: 2m
      - break: emergency-stop
      - until: faulted
        within: 1s

format: 1
name: Tether pull
description: Hover against a sideways pull that rises to 44.6 N over 10 s, and is then held.

start: {position: [0, 0, 1.5]}

steps:
  - hold: {duration: 15}

disturbances:
  - pull: {force: [0, 44.6, 0], start: 1, ramp: 10}

format: 1
name: Push and pick
description: >-
  Hover through a sideways knock that moves the vehicle 50 cm, then a knock from below the nose
  that pitches it 20°.

start: {position: [0, 0, 1.5]}

steps:
  - hold: {duration: 14}

disturbances:
  - impulse: {impulse: [0, 12.8, 0], start: 2}
  - impulse: {impulse: [0, 0, 2.92], at: [0.19, 0, 0], start: 9}

format: 1
name: Gimbal lock
description: >-
  A full turn in pitch, then one in roll. The roll takes the thrust through both gimbal poles; fly it
  with the min-norm profile to see what the null-space correction prevents.

start: {position: [0, 0, 1.5]}

steps:
  - hold: {duration: 1}
  - rotate: {axis: [0, 1, 0], angle: 360, duration: 12}
  - rotate: {axis: [1, 0, 0], angle: 360, duration: 12}
  - hold: {duration: 1}

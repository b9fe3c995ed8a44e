format: 1
name: Wind
description: >-
  Hover in a 30 m/s jet for 30 s, four times: sudden and from one side, sweeping across the nose,
  at 90° of pitch, and into one rotor.

start: {position: [0, 0, 1.5]}

steps:
  - hold: {duration: 66}
  - move: {rpy: [0, -90, 0], duration: 4}
  - hold: {duration: 33}
  - move: {rpy: [0, 0, 0], duration: 4}
  - hold: {duration: 33}

disturbances:
  - wind: {speed: 30, direction: [-1, 0.5, 0], through: [0, 0, 1.5], start: 1, duration: 30}
  - wind: {speed: 30, direction: [-1, 0, 0], through: [0, 0, 1.5], sweep: [0, 0.2, 0], start: 34, duration: 30}
  - wind: {speed: 30, direction: [-1, 0, 0], through: [0, 0, 1.5], start: 71, duration: 30}
  - wind: {speed: 30, direction: [-1, 0, 0], through: [0.19, 0.2, 1.5], start: 108, duration: 30}

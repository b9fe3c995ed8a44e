format: 1
name: Hand tracking
description: >-
  Hover with the nose at a hand 1.5 m away, and roll with it. The simulator waves the hand; a real
  vehicle uses its camera.

scene:
  - {id: hand, type: hand, center: [1.5, 0, 1.5], sway: 0.4, roll: 30}

steps:
  - takeoff: {height: 1.5}
  - track: {source: hand, duration: 24}
  - land: {}

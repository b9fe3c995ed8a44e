format: 1
name: Every kind of entry
start: {position: [0, 0, 0], rpy: [0, 0, 0]}
scene:
  - {id: pipe, type: pipe, from: [2, -1, 1.5], to: [2, 1, 1.5], diameter: 0.2}
  - {id: box, type: box, center: [5, 5, 0.5], size: [1, 1, 1], rpy: [0, 0, 30]}
  - {id: valve, type: valve, center: [0, 3, 1.5], axis: [0, -1, 0], spokes: 4, spoke_angle: 45}
  - {id: wall, type: wall, center: [-3, 0, 1.5], normal: [1, 0, 0], foam: true}
  - {id: board, type: board, center: [0, -3, 1], normal: [0, 1, 0], mass: 30, resistance: 8}
  - {id: hand, type: hand, center: [4, -4, 1.5], sway: 0.3}
geofence: {min: [-8, -8, 0], max: [8, 8, 4]}
failsafes: {position_error_m: 1, on_link_loss: land}
steps:
  - takeoff: {height: 1.5}
  - inspect_pipe: {pipe: pipe, radius: 0.5, turns: 1, advance: 0.2}
  - turn_valve: {valve: valve, angle: 90, max_torque: 3}
  - perch: {wall: wall, force: 15, duration: 2, nail: true}
  - push: {board: board, distance: 0.5}
  - move: {position: [0, 0, 1.5], quaternion: [1, 0, 0, 0], duration: 8}
  - rotate: {axis: [0, 0, 1], angle: 90, frame: world}
  - setpoints:
      - {t: 2, position: [0.5, 0, 1.5], velocity: [0.2, 0, 0], force: [1, 0, 0], adapt: {force: false}}
      - {t: 4, position: [1, 0, 1.5], force: [0, 0, 0]}
  - track: {source: api, duration: 2}
  - hold: {duration: 1}
  - land: {}
disturbances:
  - pull: {force: [0, 5, 0], start: 1, ramp: 1, duration: 2}
  - wind: {speed: 10, direction: [1, 0, 0], start: 2, duration: 2}
  - impulse: {impulse: [1, 0, 0], at: [0, 0.1, 0], start: 3}
  - vio_loss: {start: 4, duration: 0.1}

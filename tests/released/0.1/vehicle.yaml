format: 1
mode: onboard
link: udp:127.0.0.1:14540
peer: udp:127.0.0.1:14580
system_id: 3
rate_hz: 200
airframe: airframe.yaml
vio: udp:127.0.0.1:14600
origin_m: [1, 2, 0.15]
height_from_floor: true
servos:
  port: /dev/ttyUSB1
  baud: 2000000
  alpha:
  - {id: 1, zero: 100, direction: 1}
  - {id: 2, zero: 200, direction: 1}
  - {id: 3, zero: 300, direction: -1}
  - {id: 4, zero: 400, direction: 1}
  beta:
  - {id: 5, zero: 500, direction: 1}
  - {id: 6, zero: 600, direction: -1}
  - {id: 7, zero: 700, direction: 1}
  - {id: 8, zero: 800, direction: 1}
thrust_curve:
  coefficients_n: [-1.0, 10.0, 25.0]
  min_throttle: 0.2
  max_throttle: 1.0

# One real aircraft, for `morphquad agent --vehicle FILE`. Copy this file and edit it.
# Nothing here has flown on hardware. Run `morphquad doctor` first, with the propellers off.
format: 1

# reference: the authors' firmware follows a full pose. The servos are on the Pixhawk.
# onboard:   the agent controls; stock PX4 estimates and drives the ESCs. The servos are here.
# position:  stock PX4 flies an ordinary multirotor to a position and a heading.
mode: reference

# udp:HOST:PORT is where the agent listens, tcp:HOST:PORT is where it connects,
# and serial:DEVICE:BAUD is a port such as serial:/dev/ttyTHS1:921600.
link: udp:127.0.0.1:14540
# Where PX4 listens, if it sends nothing over UDP until it is spoken to.
# peer: udp:127.0.0.1:14580
# The baud rate of the serial port to PX4, if MAVROS or a router stands in front of it.
# router_baud: 921600
# PX4's MAV_SYS_ID.
system_id: 1

# 100 Hz if left out, and 250 Hz, the most there is, in onboard mode.
# rate_hz: 100

# Your airframe file, from this file's folder. Left out, it is the built-in MorphQuad.
# airframe: my.airframe.yaml

# Where the agent listens for VIO poses, to feed them to PX4 and to watch their age.
# Leave it out if PX4 has its position from GPS, or from VIO through MAVROS.
# vio: udp:127.0.0.1:14600

# Missions put z = 0 on the floor. This is where PX4's origin lies in their frame: east, north, up.
origin_m: [0, 0, 0]
# Or take the height from the floor that the disarmed vehicle stands on. Never arm it on a table.
# Left out, this is done only in position mode on GPS, and for up to 2 m of drift.
# height_from_floor: true

# A switch on the pilot's transmitter that lands the vehicle. This one is the authors' own.
# land_switch: {channel: 5, below_us: 1200}

# For onboard mode, and for `morphquad setup --restore-baud`.
# `morphquad setup` finds each servo's zero and direction.
# servos:
#   port: /dev/ttyUSB0
#   baud: 1000000
#   alpha: [{id: 1}, {id: 2}, {id: 3}, {id: 4}]
#   beta: [{id: 5}, {id: 6}, {id: 7}, {id: 8}]
#   alpha_gains: {p: 2000, i: 100, d: 600}
#   beta_gains: {p: 1000, i: 75, d: 0}

# Onboard mode also needs a `thrust_curve`, which `morphquad fit-thrust` makes from your own
# thrust-stand readings. None is shipped, since another vehicle's would be wrong for yours.

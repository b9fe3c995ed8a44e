"""The eight DYNAMIXEL gimbal servos, on one Protocol 2.0 bus."""

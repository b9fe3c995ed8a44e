"""A real vehicle behind PX4, over MAVLink."""

"""Tasks that find their object by touch, and report what the vehicle felt."""

"""What to fly: the mission format and its planner. Every module in this package is private."""

__all__: list[str] = []

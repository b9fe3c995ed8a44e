"""How to fly a mission: control, estimation and vehicles. Every module in it is private."""

__all__: list[str] = []

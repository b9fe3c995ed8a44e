"""The MorphQuad ground station: server and command line."""

__all__: list[str] = []

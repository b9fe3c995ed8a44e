"""The WebSocket link from a vehicle to its server."""

"""Missions and their plans, as the page shows them."""

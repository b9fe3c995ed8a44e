"""Distances between the vehicle and the scene. Private."""

"""Simulates missions for the editor, and keeps the predicted flights."""

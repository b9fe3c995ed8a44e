"""Connected vehicles, their commands and their viewers."""

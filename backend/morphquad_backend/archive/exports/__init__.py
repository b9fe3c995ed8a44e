"""A flight's samples in other programs' formats, made a piece at a time."""

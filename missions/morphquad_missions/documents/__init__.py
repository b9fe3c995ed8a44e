"""Files that people write: decoded, loaded within limits and checked against a model.

Everything here raises `MissionError`, with the line of each problem.
"""

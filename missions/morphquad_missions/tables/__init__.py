"""Delimited tables of numbers, as programs, people and spreadsheets save them.

Everything here raises `MissionError`, with the line of each problem.
"""

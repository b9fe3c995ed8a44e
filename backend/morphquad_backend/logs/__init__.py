"""Reads other tools' logs and our own exports into the trace's columns.

Each reader is one module, listed in `formats.py`. None knows of the archive or the server.
"""

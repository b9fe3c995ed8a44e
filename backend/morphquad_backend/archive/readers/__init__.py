"""Other tools' logs and our own exports, read into the trace's columns. One reader a file."""

"""The pre-flight check, one limit a file. Private."""

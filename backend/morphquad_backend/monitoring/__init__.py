"""What a running process tells those who operate it: logs, readiness and metrics."""

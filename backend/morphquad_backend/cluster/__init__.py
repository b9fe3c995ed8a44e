"""Makes several servers one station: frames and requests cross between them over NATS."""

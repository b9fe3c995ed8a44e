"""From a camera to an attitude target. Private."""

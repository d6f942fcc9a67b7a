"""Single runs, event by event."""

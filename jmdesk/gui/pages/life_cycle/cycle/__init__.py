"""One life cycle, to be stepped through."""

"""A plant's timeline, to be stepped through."""

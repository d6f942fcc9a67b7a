"""The driver for one asset through one life cycle."""

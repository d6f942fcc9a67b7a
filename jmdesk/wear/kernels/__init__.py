"""The compiled side of the wear law."""

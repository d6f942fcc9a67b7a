"""A work plan as tables and charts, for the window, the exports and the terminal."""

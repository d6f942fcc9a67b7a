"""What the window, the report and the terminal share, as data. It imports no Qt."""

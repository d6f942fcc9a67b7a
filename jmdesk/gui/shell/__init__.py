"""The main window, and what surrounds it while the application runs."""

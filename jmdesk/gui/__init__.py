"""The window. Pages are views of one `Document`; long work runs through `tasks`."""

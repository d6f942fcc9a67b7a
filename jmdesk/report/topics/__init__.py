"""The sections that only the report has. Those that the window shows too are in `presentation`."""

"""From cells to readings: where the table is, and what its columns hold."""

"""The work plan of a plant: from the state in `[today]` to the list, the order and the forecast."""

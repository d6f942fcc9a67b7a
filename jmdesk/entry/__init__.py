"""What a planner types or pastes, as values; and the answers of the guided start, as a scenario."""

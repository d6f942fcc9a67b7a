"""The guided start: from a few questions in a planner's words to a scenario."""

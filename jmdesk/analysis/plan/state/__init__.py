"""The stored state of a plant: checking it, bringing it up to date, and putting it to the rules."""

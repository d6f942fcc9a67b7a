"""From stretches of wear to the wear law's values."""

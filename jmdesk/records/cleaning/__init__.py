"""From readings to stretches of uninterrupted wear."""

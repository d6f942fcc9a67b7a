"""The Today page: the work plan of a plant, and the decision at one inspection."""

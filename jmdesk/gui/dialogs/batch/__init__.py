"""The dialog that optimizes many assets."""

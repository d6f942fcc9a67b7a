"""The supplier-network editor."""

"""The dialog that fits the wear process to a file of records."""

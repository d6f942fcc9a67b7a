"""Listing the ways in which a table could be read, and testing each against its data."""

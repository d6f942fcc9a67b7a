"""Entries: forms on the document, and what becomes of an entry that cannot be applied."""

"""The Report page: a preview, then export."""

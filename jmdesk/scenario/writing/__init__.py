"""A scenario as TOML text, with the comments, the layout and the edits of its last version."""

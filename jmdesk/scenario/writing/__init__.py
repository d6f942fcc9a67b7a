"""A scenario as TOML text, with the comments and the layout of its last version."""

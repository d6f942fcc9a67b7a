"""The Optimize page: what to search, the search as it runs, and its result."""

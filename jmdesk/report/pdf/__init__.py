"""A report as pages, painted alike into a PDF and into the window's preview."""

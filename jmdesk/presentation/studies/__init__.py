"""The result of each study as sentences, tables and charts, and as a section of the report."""

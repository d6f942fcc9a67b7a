"""One description of the content of a report, and a writer for each format."""

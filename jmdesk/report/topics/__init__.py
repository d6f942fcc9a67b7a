"""The topics of a report, each turned from findings into tables, charts and sentences."""

"""A report as a workbook: a sheet for each topic, typed numbers and native charts."""

"""From a file to cells, numbers and dates."""

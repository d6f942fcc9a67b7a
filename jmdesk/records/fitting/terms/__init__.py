"""Finding which terms of the wear law the records support, by maximum likelihood."""

"""The Today page: from the reading at an inspection to the decision."""

"""The Compare page: the alternatives, and what the optimum depends on."""

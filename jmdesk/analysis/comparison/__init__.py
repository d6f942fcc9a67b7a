"""The optimum beside other ways to run the plant."""

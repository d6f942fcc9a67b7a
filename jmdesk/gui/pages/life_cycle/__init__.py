"""The Life cycle page: the stepper of one life cycle, and the timeline of a plant."""

"""The life-cycle stepper."""

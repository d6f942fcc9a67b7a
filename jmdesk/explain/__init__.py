"""One sentence for each kind of decision, for the stepper and the advice alike."""

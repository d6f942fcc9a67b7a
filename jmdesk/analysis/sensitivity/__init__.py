"""How the answer depends on the inputs, the requirements and the policy's own values."""

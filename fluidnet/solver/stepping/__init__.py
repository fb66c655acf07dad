"""Time steps: the formula, the control of their length, and the events between them."""

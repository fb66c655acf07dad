"""Steady flows through many pipes of liquid, with each path reduced to a conductance."""

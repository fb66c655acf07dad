"""Newton's method: a descent gives each correction, and a search says how much of it to take."""

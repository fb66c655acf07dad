"""Many elements of one class as columns, with no Python object for each."""

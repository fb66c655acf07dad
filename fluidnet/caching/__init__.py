"""Keeps what is slow to make on disk, and makes it on all cores."""

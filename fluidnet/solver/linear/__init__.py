"""Sparse LU factors."""

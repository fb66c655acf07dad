"""Numba's compiler, cut down to what plain code needs, and stopped at each function's LLVM code."""

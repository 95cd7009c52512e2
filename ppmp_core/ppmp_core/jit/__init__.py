"""Compiling the running method with Numba, which is optional."""

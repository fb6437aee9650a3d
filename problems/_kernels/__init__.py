"""Compiled kernels. Import a module here on use: importing numba takes a while."""

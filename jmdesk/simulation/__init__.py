"""The model's rules, once, and what is computed from them.

`measures`, `results` and `options` load nothing heavy; the other modules import numba.
"""

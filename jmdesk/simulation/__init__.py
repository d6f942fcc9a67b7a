"""The model's rules, once, and what is computed from them.

`results` and `options` load nothing heavy; the other modules import numba.
"""

"""The search for the cheapest policy that meets the requirements.

`results` and `bounds` load nothing heavy; the other modules import numba.
"""

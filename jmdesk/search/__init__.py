"""The search for the cheapest policy that meets the requirements.

`results`, `bounds` and `wording` load nothing heavy; the other modules import numba.
"""

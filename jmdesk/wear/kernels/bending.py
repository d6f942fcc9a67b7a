"""Straightened wear g(X) = (1 − e^(−cX))/c, on which the kernels work. `bend` is c."""

import math

from jmdesk.compiled import rare_rule, rule


@rule
def shifted(bend: float, straightened: float, step: float) -> float:
    """g(X + step), from g(X)."""
    if bend == 0:
        return straightened + step
    return straightened - (1 - bend * straightened) * (math.expm1(-bend * step) * (1 / bend))


@rule
def reduced(bend: float, straightened: float, share: float) -> float:
    """g(X less this share of it), from g(X)."""
    return straightened - share * straightened if bend == 0 else _reduced(bend, straightened, share)


@rare_rule
def _reduced(bend: float, straightened: float, share: float) -> float:
    return -math.expm1((1 - share) * math.log1p(-bend * straightened)) / bend

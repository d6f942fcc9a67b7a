"""Random draws from a generator that can jump to any place in its stream at no cost.

The generator is SplitMix64 (Steele, Lea & Flood 2014). Each renewal, each inspection after it and each
purpose has its own place, so two policies run on one seed meet the same luck wherever they can.
"""

import math

import numpy as np

from jmdesk.simulation.compiled import rare_rule, rule
from jmdesk.simulation.kernels.records import State

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_MIX_A = np.uint64(0xBF58476D1CE4E5B9)
_MIX_B = np.uint64(0x94D049BB133111EB)

# Purposes: distant offsets from an inspection's anchor.
WEAR, REPAIR, SUPPLY, FAILURE, SHADOW = (np.uint64(purpose << 58) for purpose in range(5))
_NEXT_INSPECTION = np.uint64(0xD1342543DE82EF95)

_LAYERS = 256


def _ziggurat_edges(tail_start: float) -> np.ndarray:
    """Right edges of equal-area layers under exp(−x²/2), widest first (Marsaglia & Tsang 2000)."""
    height = math.exp(-(tail_start**2) / 2)
    area = tail_start * height + math.sqrt(math.pi / 2) * math.erfc(tail_start / math.sqrt(2))
    edges = [area / height, tail_start]
    while len(edges) < _LAYERS:
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


_TAIL_START = 3.6541528853610088
_EDGES = _ziggurat_edges(_TAIL_START)
_HEIGHTS = np.exp(-(_EDGES**2) / 2)


@rule
def _mixed(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_A
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_B
    return bits ^ (bits >> np.uint64(31))


@rule
def _next_bits(state: State) -> np.uint64:
    state.random += _STRIDE
    return _mixed(state.random)


@rule
def seek_renewal(state: State, key: np.uint64, renewal: int) -> None:
    state.anchor = _mixed(key + _STRIDE * np.uint64(renewal))


@rule
def seek_next_inspection(state: State) -> None:
    state.anchor = state.anchor * _NEXT_INSPECTION + _STRIDE


@rule
def seek(state: State, purpose: np.uint64) -> None:
    state.random = state.anchor + purpose


@rule
def uniform(state: State) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(_next_bits(state) >> np.uint64(12))) + 0.5) * 2.0**-52


@rule
def exponential(state: State) -> float:
    return -math.log(uniform(state))


@rule
def normal(state: State) -> float:
    bits = _next_bits(state)
    layer = np.int64(bits & np.uint64(_LAYERS - 1))
    draw = float(np.int64(bits) >> 11) * 2.0**-52 * _EDGES[layer]
    return draw if abs(draw) < _EDGES[layer + 1] else _normal_at_edge(state, layer, draw)


@rare_rule
def _normal_at_edge(state: State, layer: np.int64, draw: float) -> float:
    while layer == 0:
        beyond = exponential(state) / _TAIL_START
        if 2 * exponential(state) > beyond * beyond:
            return math.copysign(_TAIL_START + beyond, draw)
    height = _HEIGHTS[layer] + uniform(state) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer])
    if height < math.exp(-draw * draw / 2):
        return draw
    # A rejection starts afresh, and any exact method will do for that.
    return math.sqrt(2 * exponential(state)) * math.cos(2 * math.pi * uniform(state))


@rule
def _gamma_from_one(state: State, shape: float) -> float:
    """Marsaglia & Tsang's (2000) method, for a shape of 1 or more."""
    centre = shape - 1 / 3
    spread = math.sqrt(centre) * (1 / 3 / centre)  # 1/√(9·centre), with root and division side by side
    while True:
        draw = normal(state)
        root = 1 + spread * draw
        cube, square, chance = root * root * root, draw * draw, uniform(state)
        # The log of the acceptance ratio is above −x⁴/(108·centre·min(root, 1)), which spares most logs.
        if (1 - chance) * 108 * centre * min(root, 1.0) > square * square:
            return centre * cube
        if root > 0 and math.log(chance) < square / 2 + centre * (1 - cube + math.log(cube)):
            return centre * cube


@rule
def gamma(state: State, shape: float) -> float:
    """Gamma(shape, rate 1)."""
    draw = _gamma_from_one(state, shape if shape >= 1 else shape + 1)
    return draw if shape >= 1 else draw * math.exp(-exponential(state) / shape)


@rare_rule
def beta(state: State, first: float, second: float) -> float:
    """For shapes of at least a half; below that both gamma draws may underflow."""
    part = _rare_gamma(state, first)
    return part / (part + _rare_gamma(state, second))


@rare_rule
def _rare_gamma(state: State, shape: float) -> float:
    return gamma(state, shape)


@rule
def symmetric_beta(state: State, shape: float) -> float:
    """Beta(shape, shape) for any shape, by the polar method (Devroye 1996)."""
    across, radius_squared = 0.0, 2.0
    while radius_squared > 1:
        across, up = 2 * uniform(state) - 1, uniform(state)
        radius_squared = across * across + up * up
    stretch = math.expm1(min(-math.log(radius_squared) / shape, 200.0))
    return 0.5 + 0.5 * across * math.sqrt(stretch / (radius_squared + across * across * stretch))


@rare_rule
def gamma_beyond(state: State, shape: float, least: float, chance: float) -> float:
    """Gamma(shape, rate 1) given that it is at least `least`, which has probability `chance`."""
    while chance > 0.25:
        draw = _rare_gamma(state, shape)
        if draw >= least:
            return draw
    while shape >= 1:
        excess = exponential(state) / (least - shape + 1)
        if exponential(state) >= (shape - 1) * (excess - math.log1p(excess)):
            return least * (1 + excess)
    # The density is under 1/x below 1, and under a multiple of exp(−x) above it.
    knee = max(least, 1.0)
    width = math.log(knee / least)
    while True:
        if uniform(state) * (width + 1 / math.e) < width:
            draw = least * math.exp(width * uniform(state))
            if uniform(state) < draw**shape * math.exp(-draw):
                return draw
        else:
            draw = knee + exponential(state)
            if uniform(state) < (draw / knee) ** (shape - 1):
                return draw

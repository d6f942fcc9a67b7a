"""From a sample to every measure of a policy, with intervals that allow for what it has not seen."""

import math

import numpy as np

from jmdesk.scenario import Policy, Scenario
from jmdesk.simulation.estimation.ratios import UNSEEN_EVENTS, Ratio, Totals, line
from jmdesk.simulation.estimation.sampling import Sample
from jmdesk.simulation.kernels.life_cycle.streams import Count
from jmdesk.simulation.kernels.records import LINES, Line
from jmdesk.simulation.packing import priced_lines
from jmdesk.simulation.results import Estimate, Evaluation

TIME = line(Line.TIME)
LOST_TIME = line(Line.MALFUNCTION_TIME, Line.DOWNTIME)
_CYCLES = line(Line.CORRECTIVE)

_COUNTED = {
    "inspections": Line.INSPECTIONS,
    "imperfect": Line.IMPERFECT,
    "perfect": Line.PERFECT,
    "ordinary_orders": Line.ORDINARY_ORDERS,
    "emergency_orders": Line.EMERGENCY_ORDERS,
    "postponed_inspections": Line.POSTPONED,
    "deferred_actions": Line.DEFERRED,
}
_CAUSED_BY_FAILURE = [
    Line.CORRECTIVE,
    Line.MALFUNCTION_TIME,
    Line.DOWNTIME,
    Line.EMERGENCY_ORDERS,
    Line.EMERGENCY_FEES,
]
_FEW_CYCLES = 20
_MISSED_FAILURES = 2.0


def cost_lines(scenario: Scenario) -> dict[str, np.ndarray]:
    """Weights on the ledger for each of the ten costs.

    Parts are charged when used. A cycle buys exactly what it uses, and large orders would only add noise.
    """
    lines = priced_lines(scenario) | {"purchase": (Line.PARTS_USED, scenario.costs.part)}
    return {name: price * line(entry) for name, (entry, price) in lines.items()}


def overhaul_loss(sample: Sample) -> Ratio | None:
    """The chance of failing before the overhaul; None if there is none, or the runs did not reach it."""
    counts = sample.counts
    runs = counts[Count.RUNS]
    if runs == 0 or counts[Count.RUN_UNKNOWN] > 1e-6 * runs:
        return None
    mean = counts[Count.RUN_LOSS] / runs
    variance = max(0.0, counts[Count.RUN_LOSS_SQUARED] / runs - mean**2) / (runs - 1)
    return Ratio(float(mean), math.sqrt(variance), runs - 1)


def complement(share: Estimate) -> Estimate:
    return Estimate(*(min(1.0, max(0.0, 1 - value)) for value in (share.mean, share.high, share.low)))


def measure(scenario: Scenario, policy: Policy, sample: Sample, seed: int) -> Evaluation:
    reading = _Reading(scenario, policy, sample)
    costs = cost_lines(scenario)
    cycles = int(sample.counts[Count.CYCLES])
    shares = np.zeros(len(scenario.suppliers))
    shares[scenario.enquiry_order] = sample.orders_at / (sample.orders_at.sum() or 1.0)
    return Evaluation(
        policy=policy,
        cost_rate=reading.rate(np.sum(list(costs.values()), axis=0)),
        availability=complement(reading.rate(LOST_TIME)),
        overhaul_survival=_overhaul_survival(sample, reading.may_run_short),
        reliability=complement(reading.rate(_CYCLES, line(Line.INSPECTIONS))) if cycles else None,
        time_to_failure=reading.per_cycle(TIME - LOST_TIME),
        cycle_length=reading.per_cycle(TIME),
        cost_rates={name: reading.rate(weights) for name, weights in costs.items()},
        per_cycle={name: reading.per_cycle(line(entry)) for name, entry in _COUNTED.items()},
        supplier_shares=tuple(shares.tolist()),
        overhaul_interval=scenario.requirements.overhaul_interval,
        cycles=cycles,
        inspections=round(reading.totals.plain[Line.INSPECTIONS]),
        seed=seed,
        warnings=(*scenario.warnings(), *_run_warnings(scenario, sample)),
    )


class _Reading:
    """Intervals for one sample. Sampling error is widened by allowances for what the run may have missed.

    An allowance is a few events, so it fades faster than sampling error as the run grows.
    """

    def __init__(self, scenario: Scenario, policy: Policy, sample: Sample) -> None:
        self.totals = totals = Totals(sample.moments)
        self._cycles = cycles = float(sample.counts[Count.CYCLES])
        sizes = _event_sizes(scenario, policy)
        self.may_run_short = bool(sizes[Line.DEFERRED])
        failures, sampled = totals.total(_CYCLES), sample.counts[Count.FAILURES_SAMPLED]

        # A line that is possible but still zero may hide a few events, each at its weight.
        self._hidden = np.where(totals.plain == 0, UNSEEN_EVENTS * sizes, 0.0)
        if sampled:
            self._hidden[_CAUSED_BY_FAILURE] *= min(1.0, failures / sampled)

        # Shadow failures speak only for the states that the run met. A rare spell without parts can end in a
        # failure that counts in full, and until real failures confirm the shadows only their count is sure.
        missed = _MISSED_FAILURES * self.may_run_short
        if cycles < _FEW_CYCLES and (policy.failure_risk is None or sizes[Line.POSTPONED]):
            most = Ratio(cycles, math.sqrt(cycles), math.inf).estimate().high or UNSEEN_EVENTS
            missed = max(missed, most - failures)
        each = sizes.copy()
        each[Line.CORRECTIVE] = policy.failure_risk is None or bool(sizes[Line.POSTPONED])
        if sampled and failures:
            each[Line.MALFUNCTION_TIME] = totals.values[Line.MALFUNCTION_TIME] / failures
        self._hidden[_CAUSED_BY_FAILURE] += missed * each[_CAUSED_BY_FAILURE]

        # A stream cut between renewals has not paid for its wear, and saw only the start of its stock.
        self._doubt = np.zeros(LINES)
        if unfinished := sample.counts[Count.UNFINISHED]:
            self._hidden += unfinished * sizes
            self._doubt = totals.values * min(1.0, unfinished / totals.blocks)
            self._doubt[Line.TIME] = 0.0
            if policy.inspection_interval is not None:
                self._doubt[Line.INSPECTIONS] = 0.0
        self._hidden[Line.TIME] = self._hidden[Line.DOWNTIME]

    def rate(self, top: np.ndarray, bottom: np.ndarray = TIME) -> Estimate:
        found, size = self.totals.ratio(top, bottom).estimate(), self.totals.total(bottom)
        weights, hidden_size = np.maximum(top, 0), float(bottom @ self._hidden)
        above, below = float(weights @ self._hidden) / size, found.mean * hidden_size / (size + hidden_size)
        doubt = float(weights @ self._doubt) / size
        low = found.mean - math.hypot(found.mean - found.low, below) - doubt
        return Estimate(
            found.mean, max(0.0, low), found.mean + math.hypot(found.high - found.mean, above) + doubt
        )

    def per_cycle(self, top: np.ndarray) -> Estimate | None:
        return self.rate(top, _CYCLES) if self._cycles and self.totals.total(_CYCLES) > 0 else None


def _event_sizes(scenario: Scenario, policy: Policy) -> np.ndarray:
    """What one event may add to each ledger line; 0 where the rules allow no such event."""
    parts, suppliers = scenario.parts, scenario.suppliers
    repairs = policy.preventive_threshold < scenario.degradation.failure_threshold
    imperfect = repairs and policy.max_imperfect > 0
    uses_parts = repairs and (parts.perfect > 0 or (imperfect and parts.imperfect > 0))
    shortage = parts.corrective > 0 and (uses_parts or policy.max_stock < parts.corrective)
    orders = uses_parts or parts.corrective > 0
    slowest = max(supplier.lead_time for supplier in suppliers)
    all_refuse = math.prod(1 - supplier.probability for supplier in suppliers)
    fees = {
        kind: [supplier.order_cost for supplier in suppliers if supplier.emergency == kind]
        for kind in (False, True)
    }
    sizes = np.zeros(LINES)
    for entry, size in {
        Line.IMPERFECT: imperfect,
        Line.IMPERFECT_EFFORT: imperfect,
        Line.PERFECT: repairs,
        Line.CORRECTIVE: 1,
        Line.MALFUNCTION_TIME: policy.inspection_interval or scenario.degradation.typical_life / 10,
        Line.DOWNTIME: shortage * (slowest + scenario.retry_interval * all_refuse / (1 - all_refuse)),
        Line.ORDINARY_ORDERS: orders,
        Line.ORDINARY_FEES: orders * max(fees[False]),
        Line.EMERGENCY_ORDERS: shortage and bool(fees[True]),
        Line.EMERGENCY_FEES: shortage * max(fees[True], default=0),
        Line.PARTS_USED: max(parts.corrective, repairs * parts.perfect, imperfect * parts.imperfect),
        Line.POSTPONED: uses_parts and slowest > 0,
        Line.DEFERRED: uses_parts,
    }.items():
        sizes[entry] = size
    return sizes


def _overhaul_survival(sample: Sample, may_run_short: bool) -> Estimate | None:
    loss = overhaul_loss(sample)
    if loss is None:
        return None
    one_run = 1 / float(sample.counts[Count.RUNS])
    if loss.mean > 0.5:
        survival = Ratio(1 - loss.mean, loss.error, loss.freedom).estimate()
        return Estimate(survival.mean, survival.low, min(1.0, survival.high or UNSEEN_EVENTS * one_run))
    found = loss.estimate()
    # As for the other measures, allow for a rare spell without parts that the runs did not meet.
    high = found.mean + math.hypot(found.high - found.mean, one_run * may_run_short)
    return complement(Estimate(found.mean, found.low, high))


def _run_warnings(scenario: Scenario, sample: Sample) -> list[str]:
    cycles, found = int(sample.counts[Count.CYCLES]), []
    if cycles == 0:
        found.append("The asset never failed in this run, so the figures for one life cycle are unknown.")
    elif cycles < _FEW_CYCLES:
        found.append(f"Failures are rare ({cycles} in this run), so the figures that rest on them are rough.")
    if sample.counts[Count.UNFINISHED]:
        found.append(
            "Inspections are so frequent that parts of this run ended before any renewal; "
            "the intervals are widened for the costs that they did not reach."
        )
    if scenario.requirements.overhaul_interval and overhaul_loss(sample) is None:
        found.append("The overhaul is too many inspections away for its survival to be estimated.")
    return found

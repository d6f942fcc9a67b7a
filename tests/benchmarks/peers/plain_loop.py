"""The same rules as a plain numba loop over whole cycles, with the plain ratio estimator."""

import math

import numba
import numpy as np
from scipy.special import gdtrib

LOG_MARGINS = np.linspace(-25, 0, 2001)


def shape_table(scenario):
    wear = scenario.degradation
    margins = wear.rate * wear.failure_threshold * np.exp(LOG_MARGINS)
    return gdtrib(1.0, 1 - (scenario.policy.failure_risk or 0.5), margins)


def plain_loop(scenario):
    """A function of (cycles, seed) that gives a row for each cycle: cost, length, lost time, failure
    instant and inspections."""
    wear, costs, parts, policy = scenario.degradation, scenario.costs, scenario.parts, scenario.policy
    suppliers = [scenario.suppliers[index] for index in scenario.enquiry_order]
    arguments = (
        (
            wear.mean_speed,
            wear.rate,
            wear.failure_threshold,
            *scenario.imperfect_repair.model_dump().values(),
        ),
        tuple(costs.model_dump().values()),
        (parts.corrective, parts.perfect, parts.imperfect, policy.max_imperfect, policy.max_stock),
        (policy.preventive_threshold, policy.inspection_interval or 0.0, policy.reorder_level),
        (scenario.retry_interval, scenario.supply.order_when_short),
        np.array([[each.lead_time, each.probability, each.order_cost, each.emergency] for each in suppliers]),
        shape_table(scenario),
    )
    return lambda cycles, seed: _plain_cycles(np.random.default_rng(seed), cycles, *arguments)


@numba.njit(inline="always")
def _covered(due, size, orders, on_hand, need, now):
    for slot in range(orders):
        if on_hand >= need:
            break
        on_hand, now = on_hand + size[slot], due[slot]
    return now if on_hand >= need else math.inf


@numba.njit(inline="always")
def _receive(due, size, orders, on_hand, now, until):
    held = on_hand * (until - now)
    while orders and due[0] <= until:
        held, on_hand, orders = held + size[0] * (until - due[0]), on_hand + size[0], orders - 1
        for slot in range(orders):
            due[slot], size[slot] = due[slot + 1], size[slot + 1]
    return orders, on_hand, held


@numba.njit(inline="always")
def _ask(generator, suppliers, due, size, orders, now, quantity, covered):
    for index in range(len(suppliers)):
        arrival = now + suppliers[index, 0]
        if not (suppliers[index, 3] and covered <= arrival) and generator.random() < suppliers[index, 1]:
            while orders and due[orders - 1] > arrival:
                due[orders], size[orders], orders = due[orders - 1], size[orders - 1], orders - 1
            due[orders], size[orders] = arrival, quantity
            return index
    return -1


@numba.njit(nogil=True)
def _plain_cycles(generator, cycles, wear, costs, counts, levels, supply, suppliers, shapes):
    new_speed, rate, limit, increase, exponent = wear
    inspection, perfect, corrective, malfunction, downtime, holding, price = costs
    for_failure, for_perfect, for_imperfect, max_imperfect, stock = counts
    repair_level, interval, reorder_level = levels
    retry, when_short = supply
    due, size = np.zeros(stock + for_failure + 1), np.zeros(stock + for_failure + 1, np.int64)
    refill_cost = suppliers[np.argmin(suppliers[:, 3]), 2]
    rows = np.zeros((cycles, 5))
    for cycle in range(cycles):
        now, level, speed, repairs, cost, inspections = 0.0, 0.0, new_speed, 0, 0.0, 0
        on_hand, position, orders = stock, stock, 0
        need = 0 if repair_level >= limit else for_imperfect if max_imperfect else for_perfect
        while True:
            span = interval
            if not interval:
                place = max(0.0, (math.log(1 - level / limit) + 25) * 80 - 1e-9)
                cell = int(place)
                span = (shapes[cell] + (place - cell) * (shapes[cell + 1] - shapes[cell])) / (speed * rate)
            until, covered = now + span, _covered(due, size, orders, on_hand, need, now)
            until = covered if until < covered < math.inf else until
            reading = level + generator.gamma(speed * rate * (until - now), 1 / rate)
            orders, on_hand, held = _receive(due, size, orders, on_hand, now, until)
            cost, inspections = cost + inspection + holding * held, inspections + 1
            if reading >= limit:
                break
            now, level = until, reading
            if level >= repair_level and on_hand >= need:
                on_hand, position = on_hand - need, position - need
                if repairs >= max_imperfect:
                    level, speed, repairs, cost = 0.0, new_speed, 0, cost + perfect
                else:
                    share = -1.0
                    while not 0 < share < 1:
                        share = generator.normal(0.5, 1 / 6)
                    level, cost = level * (1 - share), cost + perfect * share**exponent
                    speed, repairs = speed + generator.exponential(increase), repairs + 1
                need = for_perfect if repairs >= max_imperfect else for_imperfect
            if position < stock and (level >= reorder_level or (when_short and position < need)):
                taker = _ask(generator, suppliers, due, size, orders, now, stock - position, -math.inf)
                if taker >= 0:
                    cost += suppliers[taker, 2] + price * (stock - position)
                    orders, position = orders + 1, stock
        span = until - now
        for _ in range(10):
            span /= 2
            middle = level + (reading - level) * generator.beta(speed * rate * span, speed * rate * span)
            now, level, reading = (now, level, middle) if middle >= limit else (now + span, middle, reading)
        failed_at, found_at, now = now + span / 2, until, until
        while on_hand < for_failure:
            quantity, covered = (
                stock + for_failure - position,
                _covered(due, size, orders, on_hand, for_failure, now),
            )
            taker = _ask(generator, suppliers, due, size, orders, now, quantity, covered)
            if taker >= 0:
                cost, orders, position = (
                    cost + suppliers[taker, 2] + price * quantity,
                    orders + 1,
                    position + quantity,
                )
            covered = _covered(due, size, orders, on_hand, for_failure, now)
            until = covered if covered < math.inf else now + retry
            orders, on_hand, held = _receive(due, size, orders, on_hand, now, until)
            cost, now = cost + holding * held, until
        missing = stock + for_failure - position
        cost += corrective + malfunction * (found_at - failed_at) + downtime * (now - found_at)
        cost += refill_cost + price * missing if missing > 0 else 0.0
        rows[cycle] = cost, now, now - failed_at, failed_at, float(inspections)
    return rows


def plain_ratio(tops, bottoms):
    """The plain ratio estimator and its standard error."""
    mean = tops.sum() / bottoms.sum()
    return mean, float(np.linalg.norm(tops - mean * bottoms) / bottoms.sum())

"""The same rules in SimPy, for a policy with a risk Q and preventive repairs."""

import math
import random
from bisect import bisect

import numpy as np
import simpy

from tests.benchmarks.peers.plain_loop import LOG_MARGINS, shape_table


class SimPyAsset:
    """One life cycle in SimPy: a process for the asset and one for each delivery.

    To be fair it has a table for the inspection dates, and the standard library's quick scalar draws.
    """

    def __init__(self, scenario, seed):
        self.scenario, self.random = scenario, random.Random(seed)
        self.suppliers = [scenario.suppliers[index] for index in scenario.enquiry_order]
        self.margins, self.shapes = np.exp(LOG_MARGINS).tolist(), shape_table(scenario).tolist()
        self.cost, self.time, self.inspections = 0.0, 0.0, 0

    def run_cycle(self):
        self.env, self.orders, self.counted_at = simpy.Environment(), [], 0.0
        self.on_hand = self.position = self.scenario.policy.max_stock
        self.env.run(self.env.process(self.live()))
        self.time += self.env.now

    def live(self):
        scenario, env, draw = self.scenario, self.env, self.random
        wear, costs, parts, policy = scenario.degradation, scenario.costs, scenario.parts, scenario.policy
        rate, limit, repair = wear.rate, wear.failure_threshold, scenario.imperfect_repair
        level, speed, repairs = 0.0, wear.mean_speed, 0
        need = parts.imperfect if policy.max_imperfect else parts.perfect
        while True:
            start, span = env.now, self.shape_at(1 - level / limit) / (speed * rate)
            covered, delivery = self.covering(need)
            yield delivery if start + span < covered < math.inf else env.timeout(span)
            reading = level + draw.gammavariate(speed * rate * (env.now - start), 1 / rate)
            self.cost, self.inspections = self.cost + costs.inspection, self.inspections + 1
            if reading >= limit:
                break
            level = reading
            if level >= policy.preventive_threshold and self.on_hand >= need:
                self.move_stock(-need)
                self.position -= need
                if repairs >= policy.max_imperfect:
                    level, speed, repairs, share = 0.0, wear.mean_speed, 0, 1.0
                else:
                    while not 0 < (share := draw.gauss(0.5, 1 / 6)) < 1:
                        pass
                    level, repairs = level * (1 - share), repairs + 1
                    speed += repair.mean_speed_increase * draw.expovariate(1)
                self.cost += costs.perfect * share**repair.cost_exponent
                need = parts.perfect if repairs >= policy.max_imperfect else parts.imperfect
            if level >= policy.reorder_level or (scenario.supply.order_when_short and self.position < need):
                self.order(policy.max_stock - self.position, -math.inf)
        found_at, span = env.now, env.now - start
        for _ in range(6):
            span /= 2
            middle = level + (reading - level) * draw.betavariate(speed * rate * span, speed * rate * span)
            start, level, reading = (
                (start, level, middle) if middle >= limit else (start + span, middle, reading)
            )
        while self.on_hand < parts.corrective:
            self.order(
                policy.max_stock + parts.corrective - self.position, self.covering(parts.corrective)[0]
            )
            yield self.covering(parts.corrective)[1] or env.timeout(scenario.retry_interval)
        self.move_stock(-parts.corrective)
        self.cost += costs.corrective + costs.malfunction_rate * (found_at - start - span / 2)
        self.cost += costs.downtime_rate * (env.now - found_at)
        if (missing := policy.max_stock + parts.corrective - self.position) > 0:
            self.cost += costs.part * missing + next(
                each.order_cost for each in self.suppliers if not each.emergency
            )

    def shape_at(self, margin):
        margins, shapes = self.margins, self.shapes
        cell = min(max(bisect(margins, margin), 1), len(margins) - 1)
        share = (margin - margins[cell - 1]) / (margins[cell] - margins[cell - 1])
        return shapes[cell - 1] + share * (shapes[cell] - shapes[cell - 1])

    def covering(self, need):
        parts = self.on_hand
        for date, quantity, delivery in self.orders if parts < need else ():
            if (parts := parts + quantity) >= need:
                return date, delivery
        return math.inf, None

    def move_stock(self, change):
        self.cost += self.scenario.costs.holding_rate * self.on_hand * (self.env.now - self.counted_at)
        self.on_hand, self.counted_at = self.on_hand + change, self.env.now

    def order(self, quantity, covered):
        for supplier in self.suppliers if quantity > 0 else ():
            date = self.env.now + supplier.lead_time
            if not (supplier.emergency and covered <= date) and self.random.random() < supplier.probability:
                self.cost += supplier.order_cost + self.scenario.costs.part * quantity
                self.position += quantity
                self.orders.append((date, quantity, self.env.process(self.deliver(supplier.lead_time))))
                self.orders.sort(key=lambda order: order[0])
                return

    def deliver(self, lead_time):
        yield self.env.timeout(lead_time)
        self.move_stock(self.orders.pop(0)[1])

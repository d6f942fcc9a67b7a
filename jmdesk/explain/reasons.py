"""The reason for each decision, in a sentence with its own numbers. The trace and the advice share these."""

from jmdesk.formatting import count_text, number, percent
from jmdesk.scenario import Policy, Scenario

DIGITS = 3


class Reasons:
    """`level` is wear, and `repairs` the imperfect repairs in a row, both as the decision found them."""

    def __init__(self, scenario: Scenario, policy: Policy) -> None:
        self.scenario = scenario
        self.policy = policy
        self._units = scenario.units
        self._limit = scenario.degradation.failure_threshold
        self._repairs_ever = policy.preventive_threshold < self._limit

    def need(self, repairs: int) -> int:
        """The parts that the next preventive repair uses."""
        if not self._repairs_ever:
            return 0
        return self.scenario.parts.perfect if self._renews(repairs) else self.scenario.parts.imperfect

    def action(self, action: str, level: float, repairs: int, on_hand: int) -> str:
        """Why the action is none, imperfect, perfect, deferred or corrective."""
        if action == "corrective":
            return f"{self.compared(level, self._limit, 'failure level')}, so the asset has failed."
        if not self._repairs_ever:
            return f"{self.compared(level, self._limit, 'failure level')}, and this policy runs to failure."
        reading = self.compared(level, self.policy.preventive_threshold, "repair level")
        if action == "none":
            return f"{reading}, so no repair is made."
        if action == "deferred":
            return f"{reading}, but {self.lack(repairs, on_hand)}, so it is deferred."
        allowed = self.policy.max_imperfect
        used = f"{repairs:,} of {count_text(allowed, 'imperfect repair')} {_is(repairs, allowed)} used"
        if action == "imperfect":
            used = (
                used if repairs else f"no imperfect repair is used yet ({allowed:,} {_is(allowed)} allowed)"
            )
            return f"{reading}, and {used}, so an imperfect repair is made."
        spent = used if allowed else "no imperfect repair is allowed"
        return f"{reading}, and {spent}, so the asset is renewed."

    def plan(self, level: float, speed: float, wait: float) -> str:
        """Why the next inspection is `wait` away, before any postponement."""
        units, risk = self._units, self.policy.failure_risk
        if risk is None:
            return f"The policy inspects every {units.duration_text(wait, DIGITS + 1)}, whatever the wear."
        return (
            f"From wear {self.level_text(level, self._limit)} at {self.speed_text(speed)}, "
            f"the chance of failing reaches {percent(risk, DIGITS)} in {units.duration_text(wait, DIGITS)}, "
            "so the next inspection is planned for then."
        )

    def postponement(self, repairs: int, on_hand: int, planned_wait: float, wait: float) -> str:
        digits = digits_apart(planned_wait, wait)
        lack = self.lack(repairs, on_hand)
        return (
            f"{lack[0].upper()}{lack[1:]}. Parts on their way cover it in "
            f"{self._units.duration_text(wait, digits)}, so the inspection is postponed until then, "
            f"from {self._units.duration_text(planned_wait, digits)}."
        )

    def ordering(self, quantity: int, level: float, repairs: int, position: int) -> str:
        """Why `quantity` parts are wanted at an inspection, or none.

        `level` and `repairs` hold after any repair; `position` is parts on hand plus parts on order.
        """
        stock, threshold = self.policy.max_stock, self.policy.reorder_level
        if stock == 0:
            return "This policy keeps no parts in store."
        held = f"{position:,} of {count_text(stock, 'part')} {_is(position, stock)} on hand or on order"
        held = held if position else "no part is on hand or on order"
        reading = self.compared(level, threshold, "reorder level")
        if quantity == 0:
            cause = f"The stock is full: {held}" if position >= stock else reading
            return f"{cause}, so nothing is ordered."
        wanted = f"so {parts_are(quantity)} wanted."
        if threshold == 0:
            return f"The stock is topped up at every inspection, and {held}, {wanted}"
        if level >= threshold:
            return f"{reading}, and {held}, {wanted}"
        return f"The next repair needs {count_text(self.need(repairs), 'part')}, but {held}, {wanted}"

    def shortage(self, quantity: int, on_hand: int, on_order: int) -> str:
        """Why `quantity` parts are wanted for an asset that has failed."""
        needed = count_text(self.scenario.parts.corrective, "part")
        lack = f"The repair needs {needed} and {on_hand_text(on_hand)}"
        coming = f", with {on_order:,} on order" if on_order else ""
        if quantity == 0:
            return f"{lack}{coming}."
        aim = ", to refill the store as well" if self.policy.max_stock else ""
        return f"{lack}{coming}, so {parts_are(quantity)} wanted{aim}."

    def lack(self, repairs: int, on_hand: int) -> str:
        """For example "a renewal needs 2 parts and 1 is on hand"."""
        repair = "a renewal" if self._renews(repairs) else "an imperfect repair"
        return f"{repair} needs {count_text(self.need(repairs), 'part')} and {on_hand_text(on_hand)}"

    def compared(self, level: float, threshold: float, name: str) -> str:
        """For example "Wear 13.2 mm is past the repair level of 11 mm"."""
        relation = "below" if level < threshold else "at" if level == threshold else "past"
        texts = self.level_text(level, threshold), self.level_text(threshold, level)
        return f"Wear {texts[0]} is {relation} the {name} of {texts[1]}"

    def level_text(self, level: float, other: float) -> str:
        """With as many digits as tell it from `other`."""
        return self._units.level_text(level, digits_apart(level, other))

    def speed_text(self, speed: float, digits: int = DIGITS) -> str:
        return f"{number(speed, digits)} {self._units.format('{level}/{time}')}"

    def _renews(self, repairs: int) -> bool:
        return repairs >= self.policy.max_imperfect


def digits_apart(value: float, other: float) -> int:
    """The fewest digits, from the usual three, at which two different numbers read differently."""
    if value == other or abs(value - other) > 0.02 * max(abs(value), abs(other)):
        return DIGITS
    return next((count for count in range(DIGITS, 17) if number(value, count) != number(other, count)), 17)


def parts_are(count: int) -> str:
    """ "1 part is" or "2 parts are"."""
    return f"{count_text(count, 'part')} {_is(count)}"


def on_hand_text(count: int) -> str:
    return f"{count:,} {_is(count)} on hand" if count else "none is on hand"


def _is(*counts: int) -> str:
    return "is" if 1 in counts else "are"

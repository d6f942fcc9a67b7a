"""The reasons that only a plant has. The timeline, the advice and the work plan share these."""

import math

from jmdesk.explain.reasons import DIGITS, Reasons, on_hand_text, parts_are
from jmdesk.formatting import count_text
from jmdesk.simulation.kernels.plant.records import Reason


class PlantReasons(Reasons):
    """Waits count from the decision."""

    def shutdown_renewal(self, level: float) -> str:
        return (
            f"{self._against_shutdown_level(level)}, so the asset is renewed in the shutdown, at no loss of "
            "output."
        )

    def passed_over(self, level: float, on_hand: int, *, lacked_parts: bool) -> str:
        lack = "the shutdown has no room for another renewal"
        if lacked_parts:
            lack = self._lack_for("a renewal", self.scenario.parts.perfect, on_hand)
        return f"{self._against_shutdown_level(level)}, but {lack}."

    def nothing_in_shutdown(self, level: float) -> str:
        if (self.policy.shutdown_threshold or 0) >= self._limit:
            return self.action("none", level, 0, 0)
        return f"{self._against_shutdown_level(level)}, so the asset runs on."

    def held(self, level: float, shutdown_in: float) -> str:
        return (
            f"{self.compared(level, self.policy.preventive_threshold, 'repair level')}, but the asset should "
            f"last until the shutdown in {self._duration(shutdown_in)} within the policy's risk, "
            "so the repair is held for it."
        )

    def next_look(self, reason: Reason, level: float, speed: float, wait: float) -> str:
        """Why the next look is `wait` after the reading, or after the repair."""
        if reason == Reason.RISK:
            return self.plan(level, speed, wait)
        when = (
            f"The next inspection is in {self._duration(wait)}"
            if wait > 0
            else "The next inspection is at once"
        )
        return {
            Reason.CAP: f"{when}, the longest time that is allowed between two.",
            Reason.ROUND: (
                f"{when}, on the last round that keeps within the policy's risk, or else the very next."
            ),
            Reason.FIXED: f"{when}, on the next of the fixed rounds.",
            Reason.DELIVERY: f"{when}, when the parts for the deferred repair arrive.",
            Reason.SHUTDOWN: f"No inspection is needed before the shutdown in {self._duration(wait)}.",
        }[reason]

    def reservation(self, parts: int, *, forecast: bool) -> str:
        level = self.level_text(self.policy.reorder_level)
        cause = (
            f"By the forecast the asset has now reached {level}" if forecast else f"It is at or past {level}"
        )
        return f"{cause}, so {parts_are(parts)} reserved for it."

    def routine_order(self, quantity: int, free: int) -> str:
        """Why `quantity` parts are wanted, or none, at this free stock."""
        stock = f"The free stock (on hand and on order, less what is reserved or waited for) is {free:,}"
        if not quantity:
            return f"{stock}, not below the minimum of {self.policy.min_stock:,}, so nothing is ordered."
        return (
            f"{stock}, below the minimum of {self.policy.min_stock:,}, "
            f"so {parts_are(quantity)} wanted to bring it up to {self.policy.max_stock:,}."
        )

    def urgent_order(self, waiting: int, covered_in: float) -> str:
        assets = f"{count_text(waiting, 'asset')} {'is' if waiting == 1 else 'are'} down for lack of parts"
        if covered_in == math.inf:
            return (
                f"{assets}, and the parts on their way are too few, so every supplier is asked, fastest "
                "first."
            )
        return (
            f"{assets}. Parts on their way take {self._duration(covered_in)}, so faster suppliers are asked."
        )

    def waiting(self, ahead: int, on_hand: int) -> str:
        queue = f", with {count_text(ahead, 'asset')} ahead of it in the queue" if ahead else ""
        needed = count_text(self.scenario.parts.corrective, "part")
        return f"The repair needs {needed} and {on_hand_text(on_hand)}, so the asset is down{queue}."

    def _against_shutdown_level(self, level: float) -> str:
        return self.compared(level, self.policy.shutdown_threshold or 0.0, "shutdown level")

    def _duration(self, value: float) -> str:
        return self._units.duration_text(value, DIGITS)

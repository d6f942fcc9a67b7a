"""What a document keeps beside the inputs. None of it changes a simulated result."""

from typing import Annotated

from jmdesk.scenario.fields import Section, text
from jmdesk.scenario.policy import Policy
from jmdesk.scenario.sections import Coordinate


class Layout(Section):
    site: tuple[Coordinate, Coordinate] | None = None


class PinnedPolicy(Section):
    """A policy that the planner keeps for comparison. Later edits to the asset may make it unusable."""

    name: Annotated[str, text("Name", "What you call this policy.")]
    policy: Policy


class LastOptimization(Section):
    inputs: Annotated[str, text("Inputs", "The fingerprint of the inputs that it was computed from.")]
    result: Annotated[str, text("Result", "The JSON of `jmdesk optimize`.", 100_000)]

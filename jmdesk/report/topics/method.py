"""The method, its limits, and what it takes to make the same report again."""

from jmdesk.analysis.findings import Findings
from jmdesk.analysis.sensitivity.tornado import DEFAULT_STEP
from jmdesk.formatting import count_text
from jmdesk.presentation.content import Block, Heading, Points, Section
from jmdesk.version import __version__

_METHOD = (
    (
        "Wear",
        "Wear grows as a gamma process with the stated mean and variance, and is known only at inspections. "
        "An imperfect repair removes a random share of it, half on average, and makes the asset wear faster "
        "until it is renewed. The model follows Soltani (2018).",
    ),
    (
        "Cost rate",
        "The mean cost of a life cycle, from new to the repair after a failure, over its mean length.",
    ),
    (
        "Availability",
        "The share of time in which the asset is neither running while failed nor down for parts.",
    ),
    (
        "Search",
        "Policies are simulated on shared random numbers, first widely and then closely. The winner is "
        "measured again on numbers that the search did not use, so its figures are not flattered by luck.",
    ),
    (
        "Intervals",
        "Each is a 95% interval for the error of the simulation alone. A requirement is met only if the "
        "whole interval clears it. A saving's interval treats its two runs as independent.",
    ),
)
_LIMITS = (
    "The result is only as good as the inputs; “What the cost depends on” shows which matter most.",
    "The search gives no proof that no cheaper policy exists.",
    "Overhauls are not simulated. The chance of reaching one supposes that the last left the asset as good "
    "as new and the store full.",
    "The store is refilled at once after a failure, which flatters a policy when lead times are near the "
    "length of a life cycle.",
    "The first supplier that has the parts gets the order, even when asking a faster one again would pay.",
    "There is one asset, one kind of part and one price; lead times are constant, readings are exact, and "
    "repairs take no time. Costs are not discounted.",
)


def section(findings: Findings) -> Section:
    result = findings.result
    run = (
        f"The recommended policy was measured on {count_text(result.inspections, 'inspection')} in "
        f"{count_text(result.cycles, 'life cycle')}."
    )
    blocks: list[Block] = [
        Points(_METHOD),
        Heading("Limits"),
        Points([("", text) for text in _LIMITS]),
        Heading("To make this report again"),
        Points(
            [
                ("Version", f"jmdesk {__version__}"),
                ("Seed", str(findings.seed)),
                ("Effort", f"{findings.effort.capitalize()}. {run}"),
                (
                    "Inputs",
                    f"As listed; their fingerprint is {findings.scenario.fingerprint('search', 'policy')}.",
                ),
                ("Command", _command(findings)),
            ]
        ),
    ]
    if findings.warnings:
        blocks += [Heading("All warnings"), Points([("", text) for text in findings.warnings])]
    return Section("Method and limits", "Method", blocks)


def _command(findings: Findings) -> str:
    words = [f"jmdesk report SCENARIO.toml -o report.pdf --effort {findings.effort} --seed {findings.seed}"]
    if findings.recommended.name != "optimal":
        words.append(f"--recommend {findings.recommended.name}")
    if findings.tornado.step != DEFAULT_STEP:
        words.append(f"--move {100 * findings.tornado.step:.12g}")
    if sweep := findings.sweep:
        values = ",".join(f"{value:.12g}" for value in sweep.plan.values)
        words.append(f'--sweep "{sweep.plan.source.key}={values}"')
    return " ".join(words)

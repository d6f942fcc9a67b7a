"""Arguments, exit statuses and output that the commands share."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer

BAD_INPUT = 2
NOT_FEASIBLE = 3

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or example:NAME.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]
SeedOption = Annotated[int, typer.Option(help="The same seed gives the same result.")]
ThreadsOption = Annotated[int | None, typer.Option(help="Threads to use; every core by default.")]
EffortOption = Annotated[str, typer.Option(metavar="quick|normal|thorough", help="How much to simulate.")]


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def with_warnings(data: dict[str, Any], more: Iterable[str]) -> dict[str, Any]:
    return data | {"warnings": [*data.get("warnings", ()), *more]}


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], *, numeric: Sequence[int] = ()
) -> None:
    """Print cells as typed, never as markup. `numeric` lists the columns to align right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column, header in enumerate(headers):
        table.add_column(Text(header), justify="right" if column in numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else 160).print(table)
    print()


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}")


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Add the file's name to a scenario fault found after loading, such as a missing policy."""
    from jmdesk.scenario import ScenarioError

    try:
        yield
    except ScenarioError as error:
        raise ScenarioError(error.faults, error.source or source) from None


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, str], None]]:
    """Yield a function of (fraction done, stage). It draws on standard error, on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda fraction, stage: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=1.0)
        yield lambda fraction, stage: bar.update(task, completed=fraction, description=stage or label)

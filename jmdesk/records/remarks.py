"""The account of every row that was left out or read in a special way."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from jmdesk.formatting import count_text

_ROWS_NAMED = 8


class Remark(NamedTuple):
    """`reason` is shared by the rows that were treated alike, and `detail` is this row's own."""

    row: int
    left_out: bool
    reason: str
    detail: str = ""

    @property
    def text(self) -> str:
        return f"{self.reason} ({self.detail})" if self.detail else self.reason


def rows_text(remarks: list[Remark]) -> str:
    """For example "rows 4 (abc) and 9 (n/a)"; a long list is cut short."""
    names = [
        f"{each.row} ({each.detail})" if each.detail else str(each.row) for each in remarks[:_ROWS_NAMED]
    ]
    if len(remarks) > _ROWS_NAMED:
        names = [*(str(each.row) for each in remarks[:_ROWS_NAMED]), f"{len(remarks) - _ROWS_NAMED:,} more"]
    return f"row {names[0]}" if len(names) == 1 else f"rows {', '.join(names[:-1])} and {names[-1]}"


def summarize(remarks: Iterable[Remark]) -> list[str]:
    """One sentence for each reason."""
    groups: dict[tuple[bool, str], list[Remark]] = defaultdict(list)
    for remark in remarks:
        groups[remark.left_out, remark.reason].append(remark)
    return [
        f"Left out {count_text(len(group), 'entry').replace('entrys', 'entries')}, as {reason}: {rows_text(group)}."
        if left_out
        else f"{reason[0].upper()}{reason[1:]}: {rows_text(group)}."
        for (left_out, reason), group in groups.items()
    ]

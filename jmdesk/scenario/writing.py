"""Merging new values into a TOML text, so that its comments and layout survive."""

from collections.abc import MutableMapping
from typing import Any

import tomlkit
from tomlkit.items import AoT

Table = dict[str, Any]


def merged_text(template: str, data: Table, defaults: Table) -> str:
    """`data` as TOML. A key of the template that only `defaults` has is kept and brought up to date."""
    document = tomlkit.parse(template)
    _merge(document, data, defaults)
    return tomlkit.dumps(document)


def _merge(table: MutableMapping[str, Any], data: Table, defaults: Table) -> None:
    for key in [key for key in table if key not in defaults]:
        del table[key]
    for key, complete in defaults.items():
        old = table.get(key)
        if isinstance(complete, dict) and isinstance(old, MutableMapping):
            _merge(old, data.get(key, {}), complete)
        elif isinstance(old, AoT) and complete:
            _merge_entries(old, data[key], complete)
        elif old is None:
            if key in data:
                table[key] = data[key]
        elif old != complete:
            table[key] = data.get(key, complete)


def _merge_entries(tables: AoT, entries: list[Table], defaults: list[Table]) -> None:
    """Comments follow an entry by its name; an entry with a new name takes over the one in its place."""
    unused = dict(enumerate(tables))
    names = {entry.get("name") for entry in entries}
    merged = []
    for place, (entry, complete) in enumerate(zip(entries, defaults, strict=True)):
        namesakes = [index for index, table in unused.items() if table.get("name") == entry.get("name")]
        if not namesakes and place in unused and unused[place].get("name") not in names:
            namesakes = [place]
        table = unused.pop(namesakes[0]) if namesakes else tomlkit.table()
        _merge(table, entry, complete)
        if not namesakes:
            table.add(tomlkit.nl())
        merged.append(table)
    if list(map(id, merged)) != list(map(id, tables)):
        tables.clear()
        for table in merged:
            tables.append(table)
            table.trivia.indent = ""

"""Merging new values into a TOML text, so that its comments and layout survive."""

from collections.abc import MutableMapping
from datetime import date
from typing import Any

import tomlkit
from tomlkit.items import AoT, Array

Table = dict[str, Any]


def merged_text(template: str, data: Table, defaults: Table) -> str:
    """`data` as TOML. A key of the template that only `defaults` has is kept and brought up to date."""
    document = tomlkit.parse(template)
    _merge(document, _listed(data), _listed(defaults))
    return tomlkit.dumps(document)


def _listed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _listed(item) for key, item in value.items()}
    return [_listed(item) for item in value] if isinstance(value, list | tuple) else value


def value_text(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key} = {value_text(item)}' for key, item in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(value_text, value))}]"
    if isinstance(value, str):
        return tomlkit.string(value).as_string()
    return value.isoformat() if isinstance(value, date) else repr(value).lower()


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
        elif _quoted(old) != _quoted(complete):
            new = data.get(key, complete)
            # A list that was written on one line stays there, also if it holds tables.
            table[key] = (
                tomlkit.array(value_text(new)) if isinstance(old, Array) and isinstance(new, list) else new
            )


def _quoted(value: Any) -> Any:
    """With each date as its text, since a file may have either."""
    if isinstance(value, dict):
        return {key: _quoted(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_quoted, value))
    return value.isoformat() if isinstance(value, date) else value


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

"""Writing `[[today.assets]]`. tomlkit is too slow for thousands, so it sees only those with comments."""

import re
import tomllib

from jmdesk.scenario.writing.merging import Table, merged_text, value_text

_ASSET_HEADING = "[[today.assets]]"
# An asset's table and its history, with the comments right above it, up to the next table and its comments.
_ASSET_BLOCK = re.compile(
    r"""(?:(?<=\n\n)(?:[ \t]*+\#.*+\n)++)?^[ \t]*+\[\[today\.assets\]\].*+\n
    (?:(?!(?:(?<=\n\n)(?:[ \t]*+\#.*+\n)++)?[ \t]*+\[(?!\[today\.assets\.))(?:.*+\n))*+""",
    re.MULTILINE | re.VERBOSE,
)


def scenario_text(template: str, data: Table, defaults: Table) -> str:
    """As `merged_text`, with the assets at the end."""
    assets = data.get("today", {}).get("assets")
    if not assets:
        return merged_text(template, data, defaults)
    template = re.sub(r"\r\n?|(?<!\n)\Z", "\n", template) if template else ""
    blocks = _asset_blocks(_ASSET_BLOCK.findall(template), assets, defaults["today"]["assets"])
    rest = [each | {"today": _without(each["today"], "assets")} for each in (data, defaults)]
    return "\n\n".join([merged_text(_ASSET_BLOCK.sub("", template), *rest).rstrip(), *blocks]) + "\n"


def _without(table: Table, key: str) -> Table:
    return {name: value for name, value in table.items() if name != key}


def _asset_blocks(old: list[str], assets: list[Table], defaults: list[Table]) -> list[str]:
    commented = {
        tomllib.loads(block)["today"]["assets"][0].get("name"): block for block in old if "#" in block
    }
    blocks = []
    for asset, complete in zip(assets, defaults, strict=True):
        lines = [_ASSET_HEADING, *(f"{key} = {value_text(value)}" for key, value in asset.items())]
        block = commented.pop(asset.get("name"), "")
        # A sign in the name is no comment.
        if block.count("#") > asset.get("name", "").count("#"):
            lines = [
                merged_text(block, *({"today": {"assets": [each]}} for each in (asset, complete))).strip()
            ]
        blocks.append("\n".join(lines))
    return blocks

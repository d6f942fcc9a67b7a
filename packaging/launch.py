"""Install jmdesk if need be, and start it: python3 packaging/launch.py [ARGS]

ARGS are those of the `jmdesk` command. With none, or only a scenario, the window opens.
"""

import sys

import environment
import system


def main() -> None:
    arguments = sys.argv[1:]
    wants_dask = any(word.partition("=")[0] == "--scheduler" for word in arguments)
    first_start = environment.prepare(*(["dask"] if wants_dask else []))
    # Most commands need no Qt, so someone who cannot install its libraries is not asked at every one.
    if first_start or _may_need_qt(arguments):
        system.provide()
    environment.hand_over(["-P", "-m", "jmdesk", *arguments])


def _may_need_qt(arguments: list[str]) -> bool:
    first = arguments[0] if arguments else ""
    commands = {path.stem for path in (environment.ROOT / "jmdesk" / "cli" / "commands").glob("*.py")}
    return first not in commands - {"report", "plan"} and not first.startswith("-")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)

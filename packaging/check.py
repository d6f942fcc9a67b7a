"""Install all that the tests need, and run them: python3 packaging/check.py [PYTEST ARGS]"""

import os
import sys

import environment
import system


def main() -> None:
    environment.prepare("test")
    if not system.provide(system.VIRTUAL_DISPLAY):
        system.say("Without them, tests of the window and of PDF reports fail or are skipped.")
    os.chdir(environment.ROOT)
    environment.hand_over(
        ["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", *sys.argv[1:]]
    )


if __name__ == "__main__":
    main()

"""Where the frozen application starts."""

import multiprocessing
import os
import sys


def main() -> None:
    multiprocessing.freeze_support()  # a child that compiles kernels or optimizes an asset ends in here
    if sys.platform == "linux":
        # A PDF viewer or spreadsheet that jmdesk opens must not load the bundled libraries.
        # The loader has read the path already, and jmdesk's own children set it afresh.
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original
        os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"

    from jmdesk.__main__ import main as run

    run()


if __name__ == "__main__":
    main()

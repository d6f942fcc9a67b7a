"""Where the `jmdesk` command starts. It imports next to nothing until Ctrl-C is seen to."""

import os
import signal
import sys

_INTERRUPTED = 130


def main() -> None:
    interrupts = []

    def leave(*_: object) -> None:
        os._exit(_INTERRUPTED)

    def interrupt(*_: object) -> None:
        interrupts.append(True)
        raise KeyboardInterrupt

    def leave_if_interrupted(lost: "sys.UnraisableHookArgs") -> None:
        """Ctrl-C may land in a callback or a destructor, which can only print it and go on."""
        (leave if interrupts else sys.__unraisablehook__)(lost)

    def on_ctrl_c(handler: "signal._HANDLER") -> None:
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is for a job in the background
            signal.signal(signal.SIGINT, handler)

    on_ctrl_c(leave)
    from jmdesk.cli.app import main as run

    sys.unraisablehook = leave_if_interrupted
    try:
        try:
            on_ctrl_c(interrupt)
            run()
        finally:
            on_ctrl_c(leave)
    except (Exception, KeyboardInterrupt):
        if not interrupts:  # a library that is interrupted while it loads may raise anything
            raise
        sys.exit(_INTERRUPTED)


if __name__ == "__main__":
    main()

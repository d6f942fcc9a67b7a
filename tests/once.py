"""Costly results, computed once in a run of the suite however many processes share that run."""

import hashlib
import os
import pickle
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

# Names the folder, which conftest.py makes for each run and removes after it.
FOLDER = "JMDESK_TEST_RESULTS"


def once(key, compute):
    """`repr(key)` must tell everything that the result depends on."""
    if FOLDER not in os.environ:
        return compute()
    path = Path(os.environ[FOLDER], hashlib.sha256(repr(key).encode()).hexdigest())
    with _turn_at(path):
        if not path.exists():
            draft = path.with_suffix(f".{os.getpid()}-{threading.get_ident()}")
            draft.write_bytes(pickle.dumps(compute()))
            draft.replace(path)
    return pickle.loads(path.read_bytes())


@contextmanager
def _turn_at(path):
    """Whoever comes second waits, and leaves its core to the first one's threads."""
    with path.with_suffix(".lock").open("w") as lock:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield

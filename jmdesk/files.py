"""Reading users' files within a size limit, and writing files whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jmdesk.errors import InputError, WriteError


def read_limited(path: Path, max_bytes: int) -> bytes:
    """The file's bytes. Never reads more than the limit, so an endless file is refused too."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, not a file")
        with path.open("rb") as stream:
            data = stream.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    if len(data) > max_bytes:
        raise InputError(f"{path}: the file is larger than the limit of {max_bytes / 2**20:g} MB")
    return data


def check_writable(path: Path) -> None:
    """Raise now the `WriteError` that a write would raise, so that long work is not done in vain."""
    if path.is_dir():
        cause = "it is a folder"
    elif not path.parent.is_dir():
        cause = f"the folder {path.parent} does not exist"
    elif path.exists() and not path.is_file():
        cause = "it is not an ordinary file"
    elif path.exists() and not os.access(path, os.W_OK):
        cause = "the file is read-only"
    elif not os.access(path.parent, os.W_OK):
        cause = "the folder is read-only"
    else:
        return
    raise WriteError(f"{path}: cannot be written: {cause}")


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a temporary path to fill; it replaces `path` only if the block succeeds."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    temporary = target.with_name(f".jmdesk-{secrets.token_hex(6)}.tmp")
    try:
        check_writable(path)
        temporary.touch(exist_ok=False)
        yield temporary
        with temporary.open("rb+") as stream:
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except WriteError:
        raise
    except OSError as error:
        cause = "the disk is full" if error.errno == errno.ENOSPC else error.strerror or str(error)
        raise WriteError(f"{path}: cannot be written: {cause}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_atomically(path: Path, data: bytes) -> None:
    with atomic_path(path) as temporary:
        temporary.write_bytes(data)

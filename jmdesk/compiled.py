"""Compiling the kernels, and keeping the machine code between starts.

numba's own cache misses a change to a callee in another file, so the cache folder is named by a hash of all
the kernels' source. Loading damaged machine code could crash, so the folder is checked against a checksum.
"""

import hashlib
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from jmdesk.locations import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# No reference counting, since kernels allocate nothing. Division by zero gives infinity, as in numpy.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Each group is compiled when it is first needed.
GROUPS = ("plant", "life_cycle")
_CHECKSUM, _DONE = "checksum", ".done"
_UNUSED_SECONDS = 30 * 86_400


def rule(function: Function) -> Function:
    """Compile a small function into each kernel that calls it. Python must not call the result."""
    import numba

    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def rare_rule(function: Function) -> Function:
    """As `rule`, for what runs too seldom to be worth copying into its callers."""
    import numba

    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def tabulated(build: Callable[[], Function]) -> Function:
    """As `rare_rule`, for the function that `build` returns. Its table is made only when compiling."""
    from numba.extending import overload

    def stand_in(*arguments: Any) -> Any:
        raise TypeError("only compiled code can call this")

    overload(stand_in, jit_options=_OPTIONS, strict=False)(lambda *types: build())
    return cast(Function, stand_in)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached where that is possible."""
    import numba

    folder = _usable_folder()
    others_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.njit(cache=folder is not None, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = others_folder


def is_cached(*groups: str) -> bool:
    """False if the kernels of these groups, by default of all, will have to be compiled."""
    return all((_folder() / f"{group}{_DONE}").exists() for group in groups or GROUPS) and _is_sound()


def _is_sound() -> bool:
    try:
        return (_folder() / _CHECKSUM).read_bytes() == _checksum()
    except OSError:
        return False


def compile_kernels(group: str, examples: Mapping[Any, tuple[object, ...]]) -> None:
    """Compile or load each kernel for the types of its example arguments, and for no others."""
    from numba import typeof

    with _light_optimization():
        for entry, arguments in examples.items():
            entry.compile(tuple(map(typeof, arguments)))
            entry.disable_compile()
    with suppress(OSError):
        (_folder() / _CHECKSUM).write_bytes(_checksum())
        (_folder() / f"{group}{_DONE}").touch()
        for other in _folder().parent.glob(f"*/{_CHECKSUM}"):
            if other.stat().st_mtime < time.time() - _UNUSED_SECONDS:
                shutil.rmtree(other.parent)


@contextmanager
def _light_optimization() -> Iterator[None]:
    """LLVM's first level compiles the kernels a third sooner than its third, and they run as fast."""
    from numba.core import compiler_lock, config, registry

    with compiler_lock.global_compiler_lock:
        registry.cpu_target.target_context.codegen()  # made first, so that others' code keeps their level
        others_level, config.OPT = config.OPT, type(config.OPT)(1)
        try:
            yield
        finally:
            config.OPT = others_level


@cache
def _folder() -> Path:
    from importlib.metadata import PackageNotFoundError, version

    here = Path(__file__).resolve()
    digest = hashlib.sha256(f"{here} {sys.version} {_OPTIONS}".encode())
    with suppress(PackageNotFoundError):
        digest.update(version("numba").encode())
    for source in sorted(here.parent.glob("*/kernels/**/*.py")):
        digest.update(source.read_bytes())
    return cache_folder() / "kernels" / digest.hexdigest()[:16]


@cache
def _usable_folder() -> Path | None:
    """The cache folder, emptied if it cannot be trusted; None if it cannot be written."""
    folder = _folder()
    try:
        if not _is_sound():
            for file in (*folder.rglob("*.nb[ic]"), *folder.glob(f"*{_DONE}")):
                file.unlink(missing_ok=True)
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def _checksum() -> bytes:
    digest = hashlib.sha256()
    for file in sorted(_folder().rglob("*.nb[ic]")):
        digest.update(file.read_bytes())
    return digest.hexdigest().encode()

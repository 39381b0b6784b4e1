"""Let Numba read a cache that it may not write, such as one in an image.

It passes over such a folder, and has no documented way to change that. So private
classes are extended here, on the tested releases. On others, its own cache serves.
"""

import functools
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from .host import warn


def enable_cache(dispatcher: Any, is_tested: bool) -> None:
    """Cache a kernel on disk, if any folder has it already or can be written."""
    with suppress(Exception):
        if is_tested:
            dispatcher._cache = _cache_class()(dispatcher.py_func)
            return
    with suppress(RuntimeError, OSError):
        dispatcher.enable_caching()


@functools.cache
def _cache_class() -> type:
    from numba.core import caching

    class Locator:
        """Goes before each of Numba's, so their order of folders stays."""

        def __init__(self, function: Any, path: str) -> None:
            super().__init__(function, path)  # type: ignore[call-arg]
            self.pattern = f"*.{function.__qualname__}-*.nbi"

        def ensure_cache_path(self: Any) -> None:
            if not any(Path(self.get_cache_path()).glob(self.pattern)):
                super().ensure_cache_path()  # type: ignore[misc]

        def get_source_stamp(self) -> Any:
            """An image rounds the sources' times. A kernel's name has their digest."""
            is_frozen = getattr(sys, "frozen", False)  # and has no sources
            return is_frozen and super().get_source_stamp()  # type: ignore[misc]

    usual = caching.CompileResultCacheImpl

    class Folders(usual):  # type: ignore[misc, valid-type]
        _locator_classes = tuple(
            type(own.__name__, (Locator, own), {}) for own in usual._locator_classes
        )

    class Cache(caching.FunctionCache):
        _impl_class = Folders

        def save_overload(self, signature: Any, data: Any) -> None:
            try:
                super().save_overload(signature, data)
            except OSError:
                _warn_once()

    return Cache


@functools.cache
def _warn_once() -> None:
    warn(
        "nx_cft cannot write to its cache, which lacks code for this processor or this "
        "Numba, so each process compiles again. Run precompile() here, or set "
        "NUMBA_CACHE_DIR to a folder that can be written"
    )

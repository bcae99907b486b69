"""The progress bar of long runs."""

import sys
from collections.abc import Iterable, Iterator, Sized
from typing import NoReturn, TypeVar

from tqdm import tqdm

_Item = TypeVar("_Item")


def progress_bar(description: str, *, total: int | None, unit: str = "scan") -> "tqdm[NoReturn]":
    """Return a bar on stderr, hidden unless that is a terminal. Once closed it leaves no trace."""
    hidden = not sys.stderr.isatty()
    return tqdm(desc=description, total=total, leave=False, unit=unit, disable=hidden)


def progress(items: Iterable[_Item], description: str, *, unit: str = "scan") -> Iterator[_Item]:
    """Yield `items`, with a progress bar."""
    total = len(items) if isinstance(items, Sized) else None
    with progress_bar(description, total=total, unit=unit) as bar:
        for item in items:
            yield item
            bar.update()

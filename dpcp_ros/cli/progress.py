"""The progress bar of long runs."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

_Item = TypeVar("_Item")


def progress(
    items: Iterable[_Item], description: str = "", *, total: int | None = None, unit: str = "scan"
) -> Iterator[_Item]:
    """Yield `items`, with a bar on stderr if that is a terminal. The bar leaves no trace."""
    hidden = not sys.stderr.isatty()
    with tqdm(items, description, total, leave=False, unit=unit, disable=hidden) as bar:
        yield from bar

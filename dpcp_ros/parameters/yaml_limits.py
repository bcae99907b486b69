"""YAML that is safe to load: small and shallow, also once its aliases are expanded."""

from pathlib import Path

import yaml

from dpcp_ros.errors import InputError
from dpcp_ros.text import MEGABYTE, decode_text

QuickLoader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

_DEEPEST = 32
_ALIAS_COST = 10  # Characters that each value behind an alias counts for, beside its text.


def checked_yaml(raw: bytes, path: Path) -> str:
    """Return a file's text. Raise InputError if it is past a limit, and YAMLError if malformed."""
    text = decode_text(raw)
    sizes: dict[str, int] = {}  # By anchor, once its value is complete.
    open_values: list[tuple[str | None, int]] = []
    size = repeated = 0
    for event in yaml.parse(text, QuickLoader):
        anchor, start = getattr(event, "anchor", None), size
        if isinstance(event, yaml.AliasEvent):
            if anchor not in sizes:
                raise InputError(f"{path}: the alias *{anchor} has no complete value before it")
            size += sizes[anchor]
            repeated += sizes[anchor]
            if repeated > MEGABYTE:
                raise InputError(f"{path}: its aliases expand to over the limit of 1 MB")
            continue
        size += _ALIAS_COST + len(getattr(event, "value", ""))
        if isinstance(event, yaml.CollectionStartEvent):
            open_values.append((anchor, start))
            if len(open_values) > _DEEPEST:
                raise InputError(f"{path}: it is nested over the limit of {_DEEPEST} levels")
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            anchor, start = open_values.pop()
        if anchor:
            sizes[anchor] = size - start
    return text

"""What a setting is: its default, range and help, stated once.

ROS descriptors, command-line options, the parameter file and the manual's table derive from these.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from dpcp_ros.errors import ConfigError

Direction = tuple[float, float, float]
Value = bool | int | float | str | Direction
_V = TypeVar("_V", bound=Value)


@dataclass(frozen=True)
class Setting:
    """One setting. Its type is that of its default; a tuple is a direction in space."""

    default: Value
    help: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    advice: str = ""

    @property
    def allowed(self) -> str:
        """The allowed values, in words."""
        if self.choices:
            return f"one of {', '.join(self.choices)}"
        if self.limits:
            kind = "a whole number" if isinstance(self.default, int) else "a number"
            return f"{kind} from {self.limits[0]:.10g} to {self.limits[1]:.10g} {self.unit}".strip()
        if isinstance(self.default, bool):
            return "true or false"
        return "three finite numbers, not all zero"

    def check(self, name: str, value: object) -> Value:
        """Return `value` in the setting's own type, or raise ConfigError with name and range."""
        checked = self._convert(value)
        if checked is None:
            raise ConfigError(f"{name} must be {self.allowed}; got {value!r}")
        return checked

    def _convert(self, value: Any) -> Value | None:
        if self.choices:
            return value if isinstance(value, str) and value in self.choices else None
        if self.limits:
            if not (_is_number(value) and self.limits[0] <= value <= self.limits[1]):
                return None
            if isinstance(self.default, float):
                return float(value)
            return int(value) if value == int(value) else None
        if isinstance(self.default, bool):
            return bool(value) if isinstance(value, bool | np.bool_) else None
        parts = value.tolist() if isinstance(value, np.ndarray) else value
        if not (isinstance(parts, Sequence) and len(parts) == 3 and all(map(_is_number, parts))):
            return None
        x, y, z = map(float, parts)
        return (x, y, z) if 0 < math.hypot(x, y, z) < math.inf else None


def setting(default: _V, help: str, **details: Any) -> _V:
    """Declare a dataclass field as a Setting; `details` are Setting's other attributes."""
    metadata = {"setting": Setting(default, help, **details)}
    return field(default=default, metadata=metadata)


def settings_of(config: Any) -> dict[str, Setting]:
    """Return the settings of a dataclass whose fields were declared with `setting`, by name."""
    return {item.name: item.metadata["setting"] for item in fields(config)}


def check_settings(config: Any) -> None:
    """Check every field of a frozen dataclass, and store it in its setting's own type."""
    for name, definition in settings_of(config).items():
        object.__setattr__(config, name, definition.check(name, getattr(config, name)))


def _is_number(value: object) -> bool:
    return isinstance(value, Integral | Real) and not isinstance(value, bool)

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
Box = tuple[float, float, float, float, float, float]
"""x min, x max, y min, y max, z min, z max."""
EMPTY_BOX: Box = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)  # A ROS parameter cannot be an empty list.
Value = bool | int | float | str | Direction | Box
_V = TypeVar("_V", bound=Value)


@dataclass(frozen=True)
class Setting:
    """One setting. Its type is that of its default; a tuple is a Direction or a Box."""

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
            kind = "an integer" if isinstance(self.default, int) else "a number"
            return f"{kind} from {self.limits[0]:.10g} to {self.limits[1]:.10g} {self.unit}".strip()
        if isinstance(self.default, bool):
            return "true or false"
        if self.default == EMPTY_BOX:
            return "six finite numbers, each minimum at most its maximum"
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
        if not isinstance(parts, Sequence) or not all(map(_is_number, parts)):
            return None
        numbers = [float(part) for part in parts]
        return _box(numbers) if self.default == EMPTY_BOX else _direction(numbers)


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


def _direction(numbers: list[float]) -> Direction | None:
    if len(numbers) != 3 or not 0 < math.hypot(*numbers) < math.inf:
        return None
    x, y, z = numbers
    return x, y, z


def _box(numbers: list[float]) -> Box | None:
    if not numbers:
        return EMPTY_BOX
    if len(numbers) != 6 or not all(map(math.isfinite, numbers)):
        return None
    x0, x1, y0, y1, z0, z1 = numbers
    return (x0, x1, y0, y1, z0, z1) if x0 <= x1 and y0 <= y1 and z0 <= z1 else None


def _is_number(value: object) -> bool:
    return isinstance(value, Integral | Real) and not isinstance(value, bool)

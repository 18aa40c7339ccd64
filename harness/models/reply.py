"""What one call of a black box takes and gives."""

import dataclasses
import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from harness.core.errors import quoted

Inputs: TypeAlias = dict[str, Any]

#: Mappings inside each other give dotted names, to this depth.
_DEEPEST = 5
GRADIENTS = "gradients"


@dataclass
class Reply:
    """What one call gave. `error` fails the whole call; `reasons` fail single responses."""

    values: dict[str, float | list[Any]] = field(default_factory=dict)
    error: str = ""
    reasons: dict[str, str] = field(default_factory=dict)
    #: Responses that lack an input, each with the remedy.
    lacking: dict[str, str] = field(default_factory=dict)
    #: If the call ran out of time, the seconds that it had.
    time_limit: float = 0.0
    #: It failed for a cause outside the design, such as an outage, so a later run tries again.
    transient: bool = False
    #: Doubts about the reading of responses, by their subjects.
    warnings: dict[str, str] = field(default_factory=dict)
    #: Where a program's files were kept, if they were.
    folder: str = ""

    @property
    def finite(self) -> set[str]:
        """The responses that have usable numbers."""
        return {name for name, value in self.values.items() if _is_finite(value)}

    @property
    def failed(self) -> bool:
        """Whether the call gave nothing of use."""
        return bool(self.error) or not any(map(_is_finite, self.values.values()))

    @property
    def whereabouts(self) -> str:
        """The end of a failure's message."""
        return f"; its files are kept in {self.folder}" if self.folder else ""

    @classmethod
    def of(cls, answer: Any, source: str) -> "Reply":
        """Check what the user's code returned. Text among the numbers is passed over."""
        named = _as_mapping(answer)
        # Only the whole answer is read by its labels. A Series within it is a vector.
        if (pandas := sys.modules.get("pandas")) and isinstance(answer, pandas.Series):
            if not answer.index.is_unique:
                twice = quoted(str(answer.index[answer.index.duplicated()][0]))
                return cls(error=f"{source} gave {twice} twice; each name must have one value")
            named = dict(answer.items()) if all(isinstance(k, str) for k in answer.index) else None
        if not named:
            given = "nothing" if answer is None or named == {} else f"a {type(answer).__name__}"
            wanted = 'names with their numbers, such as {"weight": 1.5}'
            return cls(error=f"{source} gave {given}; it must give {wanted}")
        reply = cls()
        for name, value in named.items():
            reply.store(str(name), value)
        return reply

    def store(self, name: str, value: Any) -> None:
        if (named := _as_mapping(value)) and name.count(".") < _DEEPEST:
            for inner, part in named.items():
                self.store(f"{name}.{inner}", part)
            return
        try:
            array = np.asarray(gaps_as_nan(value))
            if array.dtype.kind not in "fiubO" or value is None or not array.size:
                raise TypeError
            self.values[name] = array.astype(float).tolist()
        except (TypeError, ValueError, OverflowError, RecursionError):
            given = quoted(" ".join(str(value).split()))
            self.reasons[name] = f"the analysis gave {given}, not a real number or an array of them"

    def element(self, name: str, shape: tuple[int, ...], index: tuple[int, ...]) -> float:
        """NaN if the response is absent or has changed its shape."""
        value: Any = self.values.get(name)
        for length, at in zip(shape, index, strict=True):
            value = value[at] if isinstance(value, list) and len(value) == length else None
        return value if isinstance(value, float) else math.nan

    def reason(self, name: str) -> str:
        if name not in self.values:
            return self.error or self.reasons.get(name, "the analysis did not return it")
        if _is_finite(self.values[name]):
            return "its size changed between calls" + self.whereabouts
        return "the analysis gave NaN or infinity, or a masked value" + self.whereabouts


def gradient_name(response: str, by: str) -> str:
    """Under which a reply holds a slope that its code gave."""
    return f"{GRADIENTS}.{response}.{by}"


def gaps_as_nan(value: Any) -> Any:
    """With NaN for masked elements and pandas' NA. NumPy would take what lies under a mask."""
    if type(value) is float:
        return value
    if isinstance(value, list | tuple):
        return list(map(gaps_as_nan, value))
    if (pandas := sys.modules.get("pandas")) and value is pandas.NA:
        return math.nan
    if not hasattr(value, "__array__"):
        return value
    array = np.asanyarray(value)
    if np.ma.is_masked(array) and array.dtype.kind in "fiubO":
        array = np.where(np.ma.getmaskarray(array), math.nan, np.ma.getdata(array))
    return gaps_as_nan(array.tolist()) if array.dtype == object else array


def _is_finite(value: float | list[Any]) -> bool:
    return all(map(_is_finite, value)) if isinstance(value, list) else math.isfinite(value)


def _as_mapping(value: Any) -> Mapping[Any, Any] | None:
    if isinstance(value, SimpleNamespace):
        return vars(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {member.name: getattr(value, member.name) for member in dataclasses.fields(value)}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=True))
    return value if isinstance(value, Mapping) else None

"""A unit as a product of powers."""

import re
from typing import TypeAlias

#: Unit: exponent.
Powers: TypeAlias = dict[str, float]
#: Stands for a unit that cannot be told.
UNKNOWN = "?"
#: Stands, with its number, for a part in brackets.
_GROUP = "\0"
_FACTOR = re.compile(r"([*/]?)([^*/^()]+)(?:\^(-?\d+(?:\.\d+)?))?")


def product(first: Powers, second: Powers, exponent: float) -> Powers:
    """first * second ** exponent."""
    found = {u: first.get(u, 0) + exponent * second.get(u, 0) for u in first | second}
    if "K" in found and "delta_degC" in found:  # the same step
        found["delta_degC"] += found.pop("K")
    return {unit: power for unit, power in found.items() if abs(power) > 1e-12}


def powers(unit: str) -> Powers:
    groups: list[Powers] = []

    def set_aside(group: re.Match[str]) -> str:
        groups.append(_flat(group[1], groups))
        return f"{_GROUP}{len(groups) - 1}"

    unit = unit.replace("**", "^")
    while (flatter := re.sub(r"\(([^()]*)\)", set_aside, unit)) != unit:
        unit = flatter
    return _flat(unit, groups)


def _flat(unit: str, groups: list[Powers]) -> Powers:
    if _FACTOR.sub("", unit):
        return {UNKNOWN: 1}
    found: Powers = {}
    for sign, name, power in _FACTOR.findall(unit):
        factor = {} if name == "1" else {name: 1.0}
        if _GROUP in name:
            factor = groups[int(name[1:])] if name[1:].isdecimal() else {UNKNOWN: 1}
        found = product(found, factor, float(power or 1) * (-1 if sign == "/" else 1))
    return found


def written(unit: Powers) -> str:
    def raised(name: str) -> str:
        return name if abs(unit[name]) == 1 else f"{name}^{abs(unit[name]):g}"

    above = "*".join(raised(name) for name in unit if unit[name] > 0)
    below = [raised(name) for name in unit if unit[name] < 0]
    return "/".join([above or "1", *below]) if below else above

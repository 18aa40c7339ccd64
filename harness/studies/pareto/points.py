"""A design as a point of a front."""

from collections.abc import Sequence
from typing import Any

from harness.problem.formulation import Formulation
from harness.results.front import FrontPoint
from harness.results.run import LimitState, Status, Value


def front_point(
    formulation: Formulation,
    values: Sequence[Any],
    variables: dict[str, Value],
    status: Status,
    limits: list[LimitState],
    warnings: Sequence[str] = (),
) -> FrontPoint:
    """`values` are the objectives'. Of the `limits`, those that a search added are left out."""
    names, count = [goal.name for goal in formulation.objectives], len(formulation.own_constraints)
    own = [limit for at, limit in enumerate(limits) if at < count or limit.imposed]
    active = [limit.name for limit in own if limit.state == "active"]
    return FrontPoint(dict(zip(names, values, strict=True)), variables, status, active, [*warnings])

"""What each scatter and each limit costs at an optimum, from the multipliers of its rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.node import Node
from harness.core.graph.tape import Tape
from harness.optimize.uncertainty.model import UncertainModel
from harness.optimize.uncertainty.modes import branches
from harness.optimize.uncertainty.refinement import Attempt
from harness.optimize.uncertainty.requirements import index_of
from harness.optimize.uncertainty.tolerances import ToleranceAnalysis

#: A row is active within this share of what the variables and the scatter do to it.
_ACTIVE = 1e-6
#: What the multipliers may leave of the objective's gradient, and when two rows are as one.
_BALANCED, _PARALLEL = 0.1, 1e-5


@dataclass
class Prices:
    """Slopes of the objective. They are empty where the multipliers do not settle them."""

    #: The owners of the active rows.
    active: set[int] = field(default_factory=set)
    #: By the log of each input's scatter, and by each side of each constraint.
    of_scatter: dict[str, float] = field(default_factory=dict)
    of_limits: dict[tuple[int, str], float] = field(default_factory=dict)
    #: What one more standard deviation of reliability costs, for the owner of each sampled row.
    of_index: dict[int, float] = field(default_factory=dict)

    def of_slack(self, analysis: ToleranceAnalysis) -> float:
        """What the objective may gain if each reliability were exactly its target."""
        gain = 0.0
        for owner, price in self.of_index.items():
            chance, error, *_ = analysis.chances[owner]
            least, allowed = max(chance - error / 2, chance / 2), analysis.allowed[owner]
            gain += price * max(index_of(least) - index_of(allowed), 0.0)
        return gain


def prices_at(model: UncertainModel, attempt: Attempt, *, with_slopes: bool = True) -> Prices:
    from scipy.linalg import null_space
    from scipy.optimize import nnls

    goal, rows, x = model.unplaced.goal, attempt.rows, attempt.x
    pieces = branches(model.outputs[goal.slot], ops.MAXIMUM if goal.sign > 0 else ops.MINIMUM)
    limits, dials = _limits(model, rows), [*model.factors.values(), *model.shifts.values()]
    nodes = [*(goal.sign * piece for piece in pieces), *(node for _, node in limits)]
    tape = Tape(nodes, [*model.leaves, *dials])
    at = np.array([*x, *np.ones(len(model.factors)), *np.zeros(len(model.shifts))])
    slots = tape.run(at.tolist())
    values, slopes = (
        np.array([slots[s] for s in tape.outputs]),
        np.nan_to_num(tape.gradients(slots)),
    )
    is_piece = np.arange(len(nodes)) < len(pieces)
    values[is_piece] -= values[is_piece].max()
    active = values >= -_ACTIVE * (abs(slopes) @ abs(at)) - 1e4 * tape.rounding(slots)
    found = Prices({limits[row - len(pieces)][0] for row in np.flatnonzero(active & ~is_piece)})
    if not (with_slopes and (active & is_piece).any()):
        return found
    for row in np.flatnonzero(active).tolist():
        if finer := attempt.finer.get(nodes[row].serial):
            tape = Tape([finer()], [*model.leaves, *dials])
            slopes[row] = np.nan_to_num(tape.gradients(tape.run(at.tolist())))[0]
    free = [
        (not each.discrete) & (each.lower < own) & (own < each.upper)
        for each, own in zip(model.unplaced.variables, model.split(x), strict=True)
    ]
    by_design, by_dials = (
        slopes[active, : len(x)][:, np.concatenate(free)],
        slopes[active, len(x) :],
    )
    # With each variable as a share of its value, and each row of one length.
    scales = np.where(x, abs(x), 1.0)
    sizes = np.linalg.norm(slopes[active, : len(x)] * scales, axis=1)
    sizes = np.maximum(sizes, abs(by_dials[:, : len(model.factors)]).max(axis=1))
    sizes = np.where(sizes > 0, sizes, 1.0)
    system = (by_design * scales[np.concatenate(free)]).T / sizes
    total = sizes[is_piece[active]].max()
    system = np.vstack([system, is_piece[active] * total / sizes])
    weights, left = nnls(system, np.eye(len(system))[-1])
    effects = by_dials.T / sizes * total
    prices, leeway = effects @ weights, abs(effects @ null_space(system, _PARALLEL)).sum(axis=1)
    if left > _BALANCED:
        return found
    for row, multiplier in zip(
        np.flatnonzero(active).tolist(), weights / sizes * total, strict=True
    ):
        if nodes[row].serial in attempt.finer:
            found.of_index[limits[row - len(pieces)][0]] = float(multiplier)
    prices = np.where(leeway > _BALANCED * abs(prices), np.nan, goal.sign * prices + 0.0).tolist()
    found.of_scatter = dict(zip(model.factors, prices, strict=False))
    found.of_limits = dict(zip(model.shifts, prices[len(model.factors) :], strict=True))
    return found


def _limits(model: UncertainModel, rows: Mapping[int, list[Node]]) -> list[tuple[int, Node]]:
    """All that is to be at most zero, with its owner. An equality is two."""
    found = [(owner, row) for owner, own in rows.items() for row in own]
    found += [(mode.owner, mode.excess) for mode in model.fixed_modes]
    found += [(mode.owner, mode.excess) for mode in model.modes if mode.owner not in rows]
    for owner, constraint in enumerate(model.unplaced.constraints):
        for value, limit in zip(
            constraint.values, constraint.limits.get("equals", ()), strict=False
        ):
            gap = model.outputs[value] - model.outputs[limit] - model.shifts[owner, "equals"]
            found += [(owner, gap), (owner, -gap)]
    return found

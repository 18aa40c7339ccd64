"""One combination from each group, where they meet the limits that span the groups.

Each group's combinations are sorted by what those limits see of them, and halved again and again.
A choice of one run from each group is dropped whole if its floor or its ranges rule it out.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from harness.core.graph.intervals import Enclosure, Interval, steps_between
from harness.core.graph.operations import Array, Indices
from harness.optimize.discrete.groups.narrowing import RangeScreen
from harness.optimize.discrete.groups.structure import Grouping, columns_of
from harness.optimize.evaluation import Evaluator

#: Choices that are screened at once.
_AT_ONCE = 50_000


class _Runs:
    """At each level, a group's combinations in runs of 2 ** level, with their ranges and floors."""

    def __init__(self, outlets: dict[int, Array], floors: Array) -> None:
        keys = sorted(outlets.values(), key=lambda values: len(np.unique(values)))
        self.order: Indices = np.lexsort([floors, *keys])
        self.floors = [floors[self.order]]
        self._ranges = [{at: Interval.point(each[self.order]) for at, each in outlets.items()}]
        while len(self.floors[-1]) > 1:
            firsts = np.arange(0, len(self.floors[-1]), 2)
            self.floors.append(np.minimum.reduceat(self.floors[-1], firsts))
            self._ranges.append(
                {
                    at: Interval(np.fmin.reduceat(low, firsts), np.fmax.reduceat(high, firsts))
                    for at, (low, high) in self._ranges[-1].items()
                }
            )

    def ranges(self, level: int, runs: Indices) -> dict[int, Interval]:
        return {
            at: Interval(low[runs], high[runs]) if level else Interval.point(low[runs])
            for at, (low, high) in self._ranges[level].items()
        }


class GroupJoin:
    """`tables` has a design for each combination of each group, and `floors` their floors."""

    def __init__(
        self,
        structure: Grouping,
        evaluator: Evaluator,
        tables: Sequence[Array],
        floors: Sequence[Array],
    ) -> None:
        tape, masks, groups = structure.tape, structure.masks, structure.groups
        self._meter, self._combine = evaluator.meter, np.add if structure.is_sum else np.maximum

        def spans(mask: int) -> bool:
            return not mask & structure.continuous and all(mask & ~group for group in groups)

        limits = [c for c in structure.problem.constraints.each if spans(structure.mask_of(c))]
        counts = [at for at in evaluator.layout.counts.values() if spans(masks[tape.outputs[at]])]
        wanted = [slot for limit in limits for slot in structure.slots_of(limit)]
        wanted += [tape.outputs[at] for at in counts]
        between = [step for step in steps_between(tape, (), wanted) if spans(masks[step.slot])]
        seen = {*wanted, *(slot for step in between for slot in step.arguments)}
        self._runs, given = list[_Runs](), []
        for group, table, own in zip(groups, tables, floors, strict=True):
            outlets = sorted(slot for slot in seen if masks[slot] and not masks[slot] & ~group)
            leaves = {at: Interval.point(table[:, at]) for at in columns_of(group)}
            found = zip(outlets, Enclosure(tape, leaves, outlets)(leaves), strict=True)
            # One that has no rule stays unknown, and the search of a whole design decides.
            values = {slot: value.low for slot, value in found if value.is_point}
            self._runs.append(_Runs(values, own))
            given += outlets
        self._screen = RangeScreen(tape, given, limits, counts)
        #: The choices that have been screened.
        self.work = 0

    def between(self, least: float, most: float, ceiling: Callable[[], float]) -> Iterator[Indices]:
        """Rows with a combination of each group, whose floor is from `least` to under `most`.

        They are also under the ceiling, which may fall as they come.
        """
        top = tuple(len(runs.floors) - 1 for runs in self._runs)
        waiting = [(top, np.zeros((1, len(top)), dtype=int))]
        while waiting:
            levels, chosen = waiting.pop()
            self.work += len(chosen)
            self._meter.check_time()
            each = list(zip(self._runs, levels, strict=True))
            floors = [runs.floors[level][chosen[:, at]] for at, (runs, level) in enumerate(each)]
            floor: Any = self._combine.reduce(floors)
            chosen = chosen[(floor < min(most, ceiling())) & ((floor >= least) | any(levels))]
            ranges: dict[int, Interval] = {}
            for at, (runs, level) in enumerate(each):
                ranges |= runs.ranges(level, chosen[:, at])
            chosen = chosen[np.broadcast_to(self._screen(ranges), len(chosen))]
            if not any(levels):
                yield np.column_stack([r.order[chosen[:, at]] for at, r in enumerate(self._runs)])
            elif len(chosen):
                waiting += self._halved(levels, chosen)
                yield chosen[:0]

    def _halved(
        self, levels: tuple[int, ...], chosen: Indices
    ) -> list[tuple[tuple[int, ...], Indices]]:
        """In the group that has the fewest runs so far."""
        counts = [
            len(r.floors[n]) if n else np.inf for r, n in zip(self._runs, levels, strict=True)
        ]
        at = int(np.argmin(counts))
        finer = (*levels[:at], levels[at] - 1, *levels[at + 1 :])
        halves = np.repeat(chosen, 2, axis=0)
        halves[:, at] = 2 * halves[:, at] + np.arange(len(halves)) % 2
        halves = halves[halves[:, at] < len(self._runs[at].floors[finer[at]])]
        return [(finer, part) for part in np.array_split(halves, 1 + len(halves) // _AT_ONCE)]

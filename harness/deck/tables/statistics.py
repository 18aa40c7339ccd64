"""Whether a row's numbers are a statistic of other rows'."""

from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array

#: A total may sum some columns and average others.
MIXED = "sum or mean"
#: A median is not kept running, so over more rows than these it is found only on demand.
_FEW = 200


class Match(NamedTuple):
    statistic: str
    #: How many rows it is of.
    rows: int
    #: How many columns have it, and how many could tell.
    columns: int
    telling: int
    #: How many of those are not in proportion, and so are evidence of their own.
    independent: int
    #: Whether it holds without rounding.
    is_exact: bool

    @property
    def is_full(self) -> bool:
        return self.columns == self.telling


class Tally:
    """The statistics of a growing set of rows. NaN stands for a cell without a number."""

    def __init__(self, width: int) -> None:
        self.rows = 0
        self._blocks: list[Array] = []
        self._count, self._sum, self._squares = np.zeros((3, width))
        self._least, self._most = np.full((2, width), np.nan)

    def add(self, block: Array) -> None:
        if len(block):
            self.rows += len(block)
            self._blocks.append(block)
            self._count += np.isfinite(block).sum(axis=0)
            self._sum += np.nansum(block, axis=0)
            self._squares += np.nansum(block**2, axis=0)
            self._least = np.fmin(self._least, np.fmin.reduce(block))
            self._most = np.fmax(self._most, np.fmax.reduce(block))

    def matches(self, values: Array, rounding: Array, *, with_median: bool) -> list[Match]:
        """`rounding` is half the last digit that each value shows."""
        if self.rows < 2:
            return []
        count, spread = self._count, self._most - self._least
        slack = rounding + 1e-9 * abs(values)
        mean = self._sum / count
        scatter = np.maximum(self._squares - count * mean**2, 0)
        candidates: list[tuple[str, Array, Array | float]] = [
            # The terms of a sum may have been rounded too, unless they are whole.
            ("sum", self._sum, np.where(rounding < 0.5, slack * np.sqrt(count + 1), slack)),
            ("mean", mean, slack),
            *(("maximum", self._most, 0), ("minimum", self._least, 0), ("count", count, 0)),
            *(("standard deviation", np.sqrt(scatter / n), slack) for n in (count - 1, count)),
        ]
        if with_median or self.rows <= _FEW:
            ordered = np.sort(np.vstack(self._blocks), axis=0)  # which puts NaN last
            middle = np.array([(count - 1) // 2, count // 2], dtype=int)
            candidates.append(("median", np.take_along_axis(ordered, middle, 0).mean(0), slack))
        # A column that is the same throughout tells nothing.
        telling = np.isfinite(values) & (count > 1) & ~((spread == 0) & (values == self._most))
        hits = [(name, abs(values - of), abs(values - of) <= gap) for name, of, gap in candidates]
        hits[0][2][values == 0] = False  # as in any table that is symmetric about zero
        hits.insert(2, (MIXED, np.fmin(hits[0][1], hits[1][1]), hits[0][2] | hits[1][2]))
        shares = np.round(self._blocks[-1][-1] / values, 9)
        return [
            Match(
                *(name, self.rows, int(hit.sum()), int(telling.sum()), len(set(shares[hit]))),
                is_exact=bool((error[hit] <= 1e-3 * spread[hit] + 1e-9 * abs(values[hit])).all()),
            )
            for name, error, within in hits
            if (hit := within & telling).any()
        ]

"""The result's `fit`, and the warnings that go with its figures."""

import math
from typing import Any

import numpy as np

from harness.core.errors import listed as in_a_row
from harness.core.formatting import brief, element_names, listed, number
from harness.core.graph.operations import Array
from harness.optimize.fitting.covariance import Covariance
from harness.problem.formulation import Formulation
from harness.results.run import Fit, FittedSet, Value, plain

_CONFIDENCE = 0.95
#: A scatter is warned of if chance would give it this seldom, and it is off by this factor.
_SELDOM, _OFF = 1e-3, 1.2
#: With more variables, their correlations would outweigh the rest of the result.
_MOST_CORRELATED = 100


class FitSummary:
    """`slots` are those of the deck's tape at the design. Without a covariance it has no errors."""

    def __init__(
        self, formulation: Formulation, x: Array, slots: list[Any], covariance: Covariance | None
    ) -> None:
        self._formulation, self._x, self._covariance = formulation, x, covariance
        self._sets = sets = formulation.readings
        self._names = [n for v in formulation.variables for n in element_names(v.name, v.shape)]
        self._is_given = sets[0].sd is not None
        self._residuals = [formulation.tape.read(slots, each.slots) for each in sets]
        self._counts = np.array([each.count for each in sets])
        sliding = [v.lower < v.upper for v in formulation.variables if not v.discrete]
        fitted = covariance.root.shape[1] if covariance else sum(map(np.count_nonzero, sliding))
        self._freedom = max(int(self._counts.sum() - fitted), 0)
        #: Each set's sum of squares, and its share of the degrees of freedom.
        self._sums = np.array([each @ each for each in self._residuals])
        self._freedoms = self._counts * self._freedom / self._counts.sum()
        if covariance:
            taken = [sum(covariance.leverages.get(s, 0.0) for s in each.slots) for each in sets]
            self._freedoms = np.round(self._counts - np.array(taken), 9)
        self._variance = self._sums.sum() / self._freedom if self._freedom else math.nan
        self._errors, self._halves = np.full((2, len(x)), np.nan)
        #: Half an interval, for a quantity whose variance would be 1 if the residuals' were.
        self._reach = math.nan
        if covariance and self._freedom:
            from scipy import special

            tail, scatter = (1 + _CONFIDENCE) / 2, 1.0 if self._is_given else self._variance**0.5
            factor = special.ndtri(tail) if self._is_given else special.stdtrit(self._freedom, tail)
            spreads = np.hypot.reduce(covariance.root, axis=1, initial=0.0)
            self._errors = np.where(covariance.known, scatter * spreads, np.nan)
            self._halves, self._reach = factor * self._errors, factor * scatter

    @property
    def undetermined(self) -> list[list[str]]:
        groups = self._covariance.groups if self._covariance else []
        return [[self._names[at] for at in group] for group in groups]

    def fit(self) -> Fit:
        misses = [r * each.deviations for r, each in zip(self._residuals, self._sets, strict=True)]
        sums = np.array([each @ each for each in misses])
        units = {str(each.unit) for each in self._sets}
        is_alike = len(sums) == 1 or not self._is_given or (len(units) == 1 and all(units))
        sets = zip(self._sets, sums, self._freedoms, strict=True)
        return Fit(
            standard_errors=self._by_variable(self._errors),
            intervals=self._by_variable(self._x[:, None] + np.outer(self._halves, [-1, 1])),
            correlation=self._correlation(),
            residual_sd=_scatter(sums.sum(), self._freedom) if is_alike else None,
            degrees_of_freedom=self._freedom,
            scatter="given" if self._is_given else "estimated",
            reduced_chi_square=plain(self._variance) if self._is_given else None,
            sets=[FittedSet(s.name, s.count, _scatter(*own), s.unit) for s, *own in sets],
            undetermined=self.undetermined,
            invalid_intervals=self._named(self._past_bounds() | self._near_constraints()[1]),
        )

    def _by_variable(self, rows: Array) -> dict[str, Value]:
        """Shaped as each continuous variable is, with None for a row that is not known."""
        entries = np.empty(len(rows), dtype=object)
        for at, row in enumerate(rows):
            entries[at] = row.tolist() if np.isfinite(row).all() else None
        found, end = {}, 0
        for variable in self._formulation.variables:
            own = entries[end : (end := end + len(variable.start))]
            if not variable.discrete:
                found[variable.name] = own.reshape(variable.shape).tolist()
        return found

    def _correlation(self) -> dict[str, dict[str, float]]:
        known = np.isfinite(self._errors)
        if not self._covariance or known.sum() > _MOST_CORRELATED:
            return {}
        rows, names = self._covariance.root[known], self._named(known)
        rows = rows / np.c_[np.hypot.reduce(rows, axis=1, initial=0.0)]
        table = np.where(np.eye(len(rows)), 1.0, (rows @ rows.T).clip(-1, 1)).tolist()
        return {n: dict(zip(names, row, strict=True)) for n, row in zip(names, table, strict=True)}

    def _named(self, chosen: Any) -> list[str]:
        return [self._names[at] for at in np.flatnonzero(chosen)]

    def _past_bounds(self) -> Any:
        variables = self._formulation.variables
        lower, upper = (
            np.hstack([getattr(v, end) for v in variables]) for end in ("lower", "upper")
        )
        return (self._x - self._halves < lower) | (self._x + self._halves > upper)

    def _near_constraints(self) -> tuple[dict[str, bool], Any]:
        """Those within the intervals' reach, each with whether it holds; and their variables."""
        if not (found := self._covariance):
            return {}, False
        spreads = np.hypot.reduce(found.gradients @ found.root, axis=1, initial=0.0)
        near = np.flatnonzero((found.rooms <= self._reach * spreads) & found.gradients.any(axis=1))
        near = near[np.argsort(-found.rooms[near])]
        names = {
            self._formulation.constraints[found.owners[i]].name: not found.rooms[i] for i in near
        }
        return names, found.gradients[near].any(axis=0) & np.isfinite(self._errors)

    def warnings(self) -> list[str]:
        """Of an optimum."""
        if not self._covariance:
            return ["The fit has no errors: the model's slopes could not be had at this design."]
        found = list(map(_undetermined, self.undetermined))
        if not self._freedom:
            cause = "The readings leave no degrees of freedom, so the fit has no errors."
            return [*found, f"{cause} It needs more readings than variables."]
        found += self._of_limits(self._covariance)
        if chosen := [v.name for v in self._formulation.variables if v.discrete]:
            found += [
                f"The errors hold for the chosen {listed(chosen)}. They leave out any doubt about"
                " that choice; `best` lists the runners-up."
            ] * bool(self._covariance.known.any())
        return found + (self._against_sd() if self._is_given else self._against_each_other())

    def _of_limits(self, covariance: Covariance) -> list[str]:
        found = [
            f"A bound holds {in_a_row(held)}, so no interval is valid there. The other errors take"
            " that as fixed, and may be too small."
            for held in [self._named(covariance.on_bounds)]
            if held
        ]
        if past := self._named(self._past_bounds()):
            found.append(
                f"The 95 % interval of {in_a_row(past)} passes a bound, so it is not valid."
            )
        for name, holds in self._near_constraints()[0].items():
            how = "holds the fit, and the errors take it as an equality" if holds else "is near"
            found.append(
                f"The constraint on {brief(name)} {how}, so the 95 % intervals of its variables"
                " are not valid."
            )
        return found

    def _against_sd(self) -> list[str]:
        """The chi-square test of each set."""
        from scipy import special

        found = []
        for each, total, freedom in zip(self._sets, self._sums, self._freedoms, strict=True):
            ratio, chance = _scatter(total, freedom), special.chdtrc(freedom, total)
            if ratio is None or min(chance, 1 - chance) > _SELDOM / 2 or 1 / _OFF < ratio < _OFF:
                continue
            cause = "that `sd` is too large, and so are the errors that rest on it"
            if ratio > 1:
                cause = "the model misses or that `sd` is too small, and the errors are too small"
            found.append(
                f"The residuals of {brief(each.name)} scatter {number(ratio, 3)} times as much as"
                f" its `sd`. So {cause}."
            )
        return found

    def _against_each_other(self) -> list[str]:
        """The F test of the sets that scatter most and least."""
        from scipy import special

        if len(self._sets) < 2:
            return []
        words = "The sets of readings have no `sd`, so every reading was given the same weight."
        usable = np.flatnonzero(self._freedoms >= 1)
        variances = self._sums[usable] / self._freedoms[usable]
        if len(usable) > 1 and variances.max() > _OFF**2 * variances.min():
            most, least = usable[variances.argmax()], usable[variances.argmin()]
            ratio = variances.max() / variances.min() if variances.min() else math.inf
            if special.fdtrc(self._freedoms[most], self._freedoms[least], ratio) < 10 * _SELDOM:
                names = brief(self._sets[most].name), brief(self._sets[least].name)
                return [
                    f"{words} But {names[0]} scatters {number(ratio**0.5, 3)} times as much as"
                    f" {names[1]}, so the fit and its errors are off. Give each set its `sd`."
                ]
        is_sure = all(each.unit for each in self._sets)
        return [] if is_sure else [f"{words} If their units differ, give each set its `sd`."]


def _scatter(total: float, freedom: float) -> float | None:
    found: float | None = plain(math.sqrt(total / freedom)) if freedom > 0 else None
    return found


def _undetermined(names: list[str]) -> str:
    if len(names) == 1:
        return f"The readings do not determine {names[0]}, so it has no error."
    return (
        f"The readings determine {in_a_row(names)} only in combination, so these have no errors."
        " Fix one of them, or add readings that tell them apart."
    )

"""The discrete designs about which the surrogate is asked."""

import itertools

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.discrete.domains import Domains, changed
from harness.optimize.evaluation import Subproblem
from harness.optimize.local import Sampler
from harness.optimize.surrogates.archive import SPACING, CallArchive

#: About the most designs in one set.
_MOST = 6000
#: Sampled steps run from a fiftieth of a scale to one and a half, as powers of ten.
_SHORTEST, _LONGEST = -1.7, 0.2
#: Up to these many words or rows of a variable are all each other's neighbours.
_FEW_LABELS = 12


class Combinations:
    """Each set holds designs as rows, which keep the continuous variables of the design given."""

    def __init__(
        self, archive: CallArchive, sampler: Sampler, domains: Domains, problem: Subproblem
    ) -> None:
        self._archive, self._sampler = archive, sampler
        self._domains, self._problem = domains, problem
        self._generator, self.count = np.random.default_rng(0), domains.combinations(problem)
        self._categorical = [c for c in domains.columns if archive.inputs.categorical[c]]

    def _steps(self, x: Array, column: int) -> list[float]:
        """The values that are next to the design's."""
        domains, problem = self._domains, self._problem
        if column in self._categorical:
            others = [value for value in domains.values(problem, column) if value != x[column]]
            inputs = self._archive.inputs.of(changed(x, [[], *([(column, v)] for v in others)]))
            apart = abs(inputs[1:] - inputs[0]) / np.ptp(inputs, axis=0)
            nearest = np.argsort(np.nansum(apart, axis=1), kind="stable")
            return [others[at] for at in nearest[: len(others) if len(others) < _FEW_LABELS else 4]]
        values = [domains.beside(column, x[column], side) for side in (1, -1)]
        return [v for v in values if problem.lower[column] <= v <= problem.upper[column]]

    def neighbours(self, x: Array, together: int = 1) -> Array:
        """With so many variables each at a next value."""
        steps = [(c, value) for c in self._domains.columns for value in self._steps(x, c)]
        return changed(x, list(itertools.islice(itertools.combinations(steps, together), _MOST)))

    def first(self, x: Array) -> Array:
        """A step of each variable, as near as may be to the spacing of the first calls."""
        aims = self._domains.nearest(self._problem, self._archive.moved(x, SPACING))
        steps = []
        for column in self._domains.columns:
            values = [aims[column]] if aims[column] != x[column] else self._steps(x, column)[:1]
            steps += [[(column, value)] for value in values]
        return changed(x, steps)

    @property
    def are_few(self) -> bool:
        return self.count <= _MOST

    def every(self, x: Array) -> Array:
        columns, designs = self._domains.columns, np.tile(x, (int(self.count), 1))
        values = (self._domains.values(self._problem, column) for column in columns)
        designs[:, columns] = list(itertools.product(*values))
        return designs

    def sample(self, x: Array, also_around: Array) -> Array:
        """Of the whole space, and densest near these two designs."""
        domains, problem, generator = self._domains, self._problem, self._generator
        shape = (_MOST // 3, len(x))
        anywhere = self._sampler.random(shape[0], problem, int(generator.integers(2**32)))
        parts = [self.neighbours(x, 2), anywhere[: shape[0] // 2]]
        for center in (x, also_around):
            sizes = 10 ** generator.uniform(_SHORTEST, _LONGEST, (shape[0], 1))
            moving = generator.random(shape) < 1.5 * generator.random((shape[0], 1))
            near = self._archive.moved(center, sizes * moving * generator.standard_normal(shape))
            parts.append(np.where(self._archive.inputs.categorical & moving, anywhere, near))
        for column in self._categorical:
            parts.append(changed(x, [[(column, v)] for v in domains.values(problem, column)]))
        designs = np.tile(x, (sum(map(len, parts)), 1))
        designs[:, domains.columns] = domains.nearest(problem, np.vstack(parts))[:, domains.columns]
        return designs

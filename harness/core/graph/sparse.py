"""Exact first and second derivatives of a large tape, as sparse matrices.

Reverse differentiation is a triangular system in the rows of the chain rule (Griewank and Walther,
Evaluating Derivatives, chapter 9). Each target gets its own copy of the rows that it depends on, so
one sparse solve gives every gradient, at a cost that does not grow with the depth of the formulas.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular

from harness.core.graph.chain import CONSTANT, Chain
from harness.core.graph.curvatures import SECOND_PARTIALS
from harness.core.graph.operations import Array, Indices

#: The copies may hold this many times the chain's rows, and the Hessian take as many products.
_MOST_COPIES, _MOST_PRODUCTS = 40, 100
#: Below this many of either, a tape is never too dense.
_SMALL = 200_000


class TooDenseError(Exception):
    """Most outputs depend on most of the tape, or a step has no second derivatives."""


class _Adjoints:
    """The triangular system over some copies of rows. `keys` are copy * rows + row, in order."""

    def __init__(self, pairs: Indices, keys: Indices) -> None:
        self.copies, self.rows = np.divmod(keys, len(pairs))
        parents, self._sides = np.nonzero(pairs[self.rows] != CONSTANT)
        self._parents, self._parent_rows = parents, self.rows[parents]
        wanted = self.copies[parents] * len(pairs) + pairs[self._parent_rows, self._sides]
        own = np.arange(len(keys))
        entries = np.append(np.searchsorted(keys, wanted), own) * len(keys) + np.append(
            parents, own
        )
        # In x * x, two weights share an entry.
        places, self._entry_of = np.unique(entries, return_inverse=True)
        children, columns = np.divmod(places, len(keys))
        starts = np.searchsorted(children, np.arange(len(keys) + 1))
        self._structure = columns.astype(np.int32), starts.astype(np.int32)

    def solve(self, weights: Array, seeds: Array) -> Array:
        """Each entry's adjoint. All are NaN if a slope that is needed is not finite."""
        used = weights[self._parent_rows, self._sides]
        sound = np.isfinite(used)
        data = np.bincount(
            self._entry_of, np.append(-np.where(sound, used, 0), np.ones(len(seeds)))
        )
        matrix = sparse.csr_array((data, *(a.copy() for a in self._structure)), (len(seeds),) * 2)
        found = spsolve_triangular(matrix, seeds, False, overwrite_A=True, unit_diagonal=True)
        return np.asarray(found * np.nan if found[self._parents[~sound]].any() else found)


class _Gradients:
    """Of some rows of the chain, by its leaves."""

    def __init__(self, chain: Chain, targets: Indices) -> None:
        size, keys = len(chain.pairs), list[int]()
        most, pairs = max(_SMALL, _MOST_COPIES * size), chain.pair_list
        for copy, target in enumerate(targets.tolist()):
            rows, seen = [target], {target, CONSTANT}
            for row in rows:
                for earlier in pairs[row]:
                    if earlier not in seen:
                        seen.add(earlier)
                        rows.append(earlier)
            keys += map((copy * size).__add__, rows)
            if len(keys) > most:
                raise TooDenseError
        self._adjoints = system = _Adjoints(chain.pairs, np.sort(np.array(keys, int)))
        self._seeds = (system.rows == targets[system.copies]).astype(float)
        self._leaves = np.flatnonzero((system.rows > CONSTANT) & (system.rows <= chain.width))
        starts = np.searchsorted(system.copies[self._leaves], np.arange(len(targets) + 1))
        entries = np.ones(len(self._leaves)), system.rows[self._leaves] - 1, starts
        self.pattern = sparse.csr_array(entries, (len(targets), chain.width))

    def at(self, weights: Array) -> Any:
        found = self.pattern.copy()
        if len(self._seeds):
            found.data = self._adjoints.solve(weights, self._seeds)[self._leaves]
        return found


class SparseChain:
    """It raises TooDenseError for a tape that it does not suit."""

    def __init__(self, chain: Chain) -> None:
        if chain.has_wide_steps:
            raise TooDenseError
        self._chain, self._first = chain, _Gradients(chain, chain.outputs)
        self._whole = _Adjoints(chain.pairs, np.arange(len(chain.pairs)))
        #: Each second partial, with its steps' rows and slots, and half its weight on the diagonal.
        self._terms, operands = [], [np.zeros((0, 2), int)]
        for operation, rows, slots in chain.groups:
            for (one, other), partial in SECOND_PARTIALS.get(operation, {}).items():
                pairs = chain.pairs[rows][:, [one, other]]
                if (varies := (pairs != CONSTANT).all(axis=1)).any():
                    share = 0.5 if one == other else 1.0
                    self._terms.append((partial, rows[varies], slots[:, varies], share))
                    operands.append(pairs[varies])
        distinct, positions = np.unique(np.vstack(operands), return_inverse=True)
        self._operands, self._places = _Gradients(chain, distinct), positions.reshape(-1, 2).T
        counts = np.diff(self._operands.pattern.indptr).astype(float)[self._places]
        if counts.prod(axis=0).sum() > max(_SMALL, _MOST_PRODUCTS * len(chain.pairs)):
            raise TooDenseError
        self.jacobian_pattern = self._first.pattern
        self.hessian_pattern = self._assemble(self._operands.pattern, np.ones(counts.shape[1]))

    @np.errstate(all="ignore")
    def jacobian(self, slots: Sequence[Any]) -> Any:
        return self._first.at(self._chain.weights(slots)[1])

    def _adjoints(self, weights: Array, factors: Array) -> Array:
        seeds: Any = np.bincount(self._chain.outputs, factors, len(self._chain.pairs))
        return self._whole.solve(weights, seeds)

    def term_sizes(self, slots: Sequence[Any], factors: Array) -> Array:
        """The gradient of the outputs' sum with these factors, if none of its terms cancelled."""
        weights = abs(self._chain.weights(slots)[1])
        return self._adjoints(weights, abs(factors))[1 : self._chain.width + 1]

    @np.errstate(all="ignore")
    def hessian(self, slots: Sequence[Any], factors: Array) -> Any:
        """Of the sum of the outputs, each times its factor."""
        values, weights = self._chain.weights(slots)
        adjoints = self._adjoints(weights, factors)
        bends = [
            np.where(adjoints[rows] != 0, share * adjoints[rows] * partial(*values[where]), 0.0)
            for partial, rows, where, share in self._terms
        ]
        gradients = self._operands.at(np.nan_to_num(weights, posinf=0.0, neginf=0.0))
        return self._assemble(gradients, np.concatenate([[], *bends]))

    def _assemble(self, gradients: Any, bends: Array) -> Any:
        middle = sparse.csr_array((bends, tuple(self._places)), (gradients.shape[0],) * 2)
        half = gradients.T @ (middle @ gradients)
        return (half + half.T).tocsr()

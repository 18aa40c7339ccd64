"""The range of the multipliers where active limits are dependent, by linear programming."""

from typing import Any

import numpy as np

from harness.core.graph.operations import Array, Mask

#: A multiplier that can grow to this many times the gradient has no bound.
_ENDLESS = 1e7
#: Programs are solved together up to these many unknowns, since setting one up takes longer than
#: solving it. No more of them are solved once a design has had the second number.
_BATCH, _MOST_UNKNOWNS = 5_000, 2_000_000


def extremes(costs: list[Array], rows: list[Any], lower: list[Array], upper: list[Array]) -> Array:
    """For each program, the greatest and least of cost @ c with lower <= rows @ c <= upper.

    They are the two rows of the answer, which are NaN where they are unknown.
    """
    from scipy import optimize, sparse

    sizes = np.array([len(cost) for cost in costs], dtype=int)
    order, found = np.argsort(sizes, kind="stable"), np.full((2, len(costs)), np.nan)
    work = np.cumsum(sizes[order])
    batches = np.split(order[work <= _MOST_UNKNOWNS], np.flatnonzero(np.diff(work // _BATCH)) + 1)
    for batch in (each.tolist() for each in batches if len(each)):
        goals, twice = [sign * costs[at] for sign in (-1, 1) for at in batch], 2 * batch
        matrix = sparse.block_diag([sparse.coo_array(rows[at]) for at in twice], format="csc")
        ends = (np.concatenate([side[at] for at in twice]) for side in (lower, upper))
        answer = optimize.milp(
            np.concatenate(goals),
            constraints=optimize.LinearConstraint(matrix, *ends) if matrix.shape[0] else None,
            bounds=optimize.Bounds(-_ENDLESS, _ENDLESS),
        )
        if answer.x is not None:
            best = np.split(answer.x, np.cumsum(sizes[twice])[:-1])
            least = np.array([goal @ c for goal, c in zip(goals, best, strict=True)])
            least[least < -np.sqrt(_ENDLESS * np.sqrt(sizes[twice]))] = -np.inf
            found[:, batch] = least.reshape(2, -1) * [[-1], [1]]
    return found


def sparse_extremes(costs: Any, normals: Any, weights: Array, equal: Mask) -> Array:
    """As `extremes`, for each row of costs, over the changes of the weights that keep the balance.

    Limits that share no variable cannot trade weight, so each linked set is a program of its own.
    """
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    links = sparse.block_array([[None, normals], [normals.T, None]]) != 0
    sets = connected_components(links, directed=False)[1][: len(weights)]
    order = np.argsort(sets, kind="stable")
    costs, normals = sparse.csc_array(costs)[:, order], sparse.csr_array(normals)[order]
    weights, equal = weights[order], equal[order]
    ends, programs, owners, sizes = np.unique(sets[order], return_index=True)[1], [], [], []
    for part in map(slice, ends, [*ends[1:], len(order)]):
        own, signed = sparse.csr_array(costs[:, part]), ~equal[part]
        balance = normals[part]
        balance = balance[:, np.unique(balance.indices)].T
        rows = sparse.vstack([balance, sparse.eye_array(len(signed), format="csr")[signed]])
        size, level = float(abs(weights[part]).max()) or 1.0, np.zeros(balance.shape[0])
        lower = np.append(level, -np.maximum(weights[part][signed], 0) / size)
        upper = np.append(level, np.full(signed.sum(), np.inf))
        for owner in np.flatnonzero(np.diff(own.indptr)).tolist():
            cost = own[[owner]].toarray()[0]
            programs.append((cost / abs(cost).max(), rows, lower, upper))
            owners.append(owner)
            sizes.append(size * abs(cost).max())
    found = np.zeros((costs.shape[0], 2))
    if programs:
        np.add.at(found, owners, (extremes(*map(list, zip(*programs, strict=True))) * sizes).T)
    return found.T

"""Problems with planted answers: how often each solver finds them, and how often it is wrong."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import harness
from benchmarks.peers import bare
from benchmarks.planted import STARTS, planted
from benchmarks.planted_boxes import KINDS, planted_box
from benchmarks.timing import Table

_PROBLEMS, _AS_FUNCTIONS = 5000, 500
#: The share of the objective that an optimum of a function is promised to hold to.
_BY_CALLS = 1e-5
#: The black boxes' seeds, of which each strategy takes those that name it. A search on surrogates
#: takes far longer. Lower seeds are tests, and guided the harness's development.
_BOXES = {"slsqp": range(1000, 1300), "auto": range(1000, 1026)}


def _tally(seed: int, status: str, design: dict[str, float], share: float = 0.0) -> Counter[str]:
    problem = planted(seed)
    false = problem.is_false(status, design, share)
    solved = status == problem.truth and not false
    found = Counter({"all": 1, "solved": int(solved), "false": int(false)})
    if problem.truth == "optimal":
        found.update({problem.start: int(solved), f"of {problem.start}": 1})
    return found


def _ours(seed: int, *, as_function: bool) -> Counter[str]:
    problem = planted(seed)
    result = harness.load(problem.as_function() if as_function else problem.deck).solve()
    return _tally(seed, result.status, dict(result.to_dict()["variables"]), _BY_CALLS * as_function)


def _peer(name: str, seed: int) -> Counter[str]:
    """A bare solver cannot say `infeasible` or `unbounded`: not to claim success is right there."""
    problem = planted(seed)
    functions = bare.Functions(harness.load(problem.deck))
    x, claimed = bare.SOLVERS[name](functions)
    silent = "failed" if problem.truth == "optimal" else problem.truth
    design = dict(zip(functions.names, x.tolist(), strict=True))
    return _tally(seed, "optimal" if claimed else silent, design)


def measure() -> Table:
    solvers = [
        ("`auto`", partial(_ours, as_function=False), _PROBLEMS),
        ("`auto`, on the same as functions", partial(_ours, as_function=True), _AS_FUNCTIONS),
        ("Bare SLSQP", partial(_peer, "SciPy's SLSQP"), _PROBLEMS),
    ]
    table = [["Solver", "Problems", "Solved", "False claims"]]
    table[0] += [f"From {start} starts" for start in STARTS]
    with ProcessPoolExecutor() as pool:  # nothing here is timed
        for name, solver, count in solvers:
            total = sum(pool.map(solver, range(count), chunksize=10), Counter[str]())
            solved = f"{total['solved']:,} ({100 * total['solved'] / count:.1f} %)"
            shares = [f"{100 * total[start] / total[f'of {start}']:.1f} %" for start in STARTS]
            table.append([name, f"{count:,}", solved, f"{total['false']:,}", *shares])
    return table


def _box(seed: int) -> Counter[str]:
    box = planted_box(seed)
    result = harness.load(box.deck).solve().to_dict()
    ending = "short" if box.is_stopped else result["status"]
    return Counter({"all": 1, ending: 1, "false": int(bool(box.false_claims(result)))})


def boxes() -> Table:
    seeds = [s for name, some in _BOXES.items() for s in some if planted_box(s).strategy == name]
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(_box, seeds))
    kinds = [KINDS[seed % len(KINDS)] for seed in seeds]
    columns = {"Problems": "all", "With a short budget": "short"}
    columns |= {f"Others `{status}`": status for status in ("optimal", "feasible", "infeasible")}
    columns |= {"False claims": "false"}
    table = [["Kind", *columns]]
    for kind in KINDS:
        total = sum((c for c, own in zip(found, kinds, strict=True) if own == kind), Counter[str]())
        table.append([kind.capitalize(), *(str(total[key]) for key in columns.values())])
    return table

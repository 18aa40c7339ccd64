"""The stages of `strategy: explore`: a search of the whole space, and then of its best well."""

from dataclasses import replace

import numpy as np

from harness.optimize.driver import concluding, starts
from harness.optimize.driver.run import Findings, Growing, Run, Solvers
from harness.optimize.local import Candidate
from harness.optimize.surrogates.archive import CallArchive
from harness.optimize.surrogates.atlas import Atlas
from harness.optimize.surrogates.exploring import Exploration, WellFloor

#: Without a budget, it plans for these many calls for each variable.
_CALLS_EACH = 60
#: Surrogates of more calls than these are slow to fit, so the exploration ends there.
_MOST_CALLS = 2000
#: Of a budget, the local search and its verdict keep from the first share to the second.
_LEAST_KEPT, _MOST_KEPT = 0.15, 0.5
#: The wells that the local search may be given, and the further starts of a deck of formulas.
_MOST_WELLS, _STARTS = 3, 31
#: In a narrow well's widths.
_SLOPE_STEP = 0.02


def calls_to_finish(size: int, *, is_narrow: bool = False) -> int:
    """For a local search from the floor of a well, and a verdict with no limit active.

    In a narrow well, the verdict takes further lines of calls to tell its bend from noise.
    """
    return 22 + 9 * size + size * (size + 3) // 2 + 20 * is_narrow


def exploration(run: Run, found: Findings) -> Growing:
    meter, surrogates = run.meter, found.solvers.surrogates
    archive = surrogates.archive if surrogates else CallArchive(run.derivatives, with_earlier=True)
    search = Exploration(Atlas(archive, run.domains, run.sampler), run.formulation.deck.seed)
    search.on_better, size = run.tracker.record, search.landscape.size
    whole = meter.budget.evaluations or _CALLS_EACH * size

    def calls_left() -> int:
        needed = calls_to_finish(size, is_narrow=search.best_is_narrow())
        kept = min(max(needed, _LEAST_KEPT * whole), _MOST_KEPT * whole)
        share = max(meter.evaluations / (meter.evaluations + kept), _MOST_KEPT)
        is_late = meter.budget.time is not None and meter.seconds > share * meter.budget.time
        return 0 if is_late else int(min(whole - kept, _MOST_CALLS)) - meter.evaluations

    meter.stage = "exploring"
    search.run(calls_left)
    meter.stage = "optimizing in the best well"
    yield replace(found, wells=tuple(search.floors()), explored=meter.evaluations)


def best_wells(run: Run, found: Findings) -> Growing:
    """Another is tried only while the search has not ended as low as its floor lies."""
    for well in found.wells[:_MOST_WELLS]:
        best = found.relaxed
        if best and best.feasible and best.goal <= well.merit:
            return
        if best and best.feasible and run.meter.evaluations_left < calls_to_finish(len(well.x)):
            return
        yield (found := found.with_end(_optimized(run, found.solvers, well)))


def _optimized(run: Run, solvers: Solvers, well: WellFloor) -> Candidate:
    """The local surrogates take the well's widths for their scales."""
    if (surrogates := solvers.surrogates) is None:
        return solvers.local.optimize(run.problem, well.x)
    surrogates.archive.most, start = well.widths, well.x
    if well.is_narrow:
        # The verdict is dear here, so slopes must first bring the design to where it will pass.
        moves = np.diag(_SLOPE_STEP * np.nan_to_num(well.widths, posinf=0.0))
        run.evaluator.evaluate(np.clip(start + moves, *run.evaluator.bounds))
        start = surrogates.roughly(run.problem, start, np.inf).x
    end = solvers.local.optimize(run.problem, start)
    surrogates.archive.most = np.inf
    return end


def best_stock(run: Run, found: Findings) -> Growing:
    """Whole numbers, stock sizes and words go on from the best call, with no fraction called."""
    surrogates, best = found.solvers.surrogates, found.wells[0].x
    if surrogates and surrogates.can_fit_choices and not run.evaluator.at(best).failure:
        return concluding.stock_sizes(run, found, [best])
    return concluding.around_design(run, found, best)


def many_starts(run: Run, found: Findings) -> Growing:
    """For formulas, which need no surrogate. They stop short of the end of a budget."""
    meter, dearest = run.meter, run.meter.evaluations
    for number, start in enumerate(run.sampler.screened(_STARTS, run.formulation.deck.seed)):
        if not found.ends or meter.evaluations_left < 3 * dearest:
            return
        meter.stage, before = f"start {number + 2} of {_STARTS + 1}", meter.evaluations
        with meter.expecting_failures():
            end = starts.from_start(run, start)
        dearest = max(dearest, meter.evaluations - before)
        yield (found := found.with_end(end))

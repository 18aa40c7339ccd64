"""Drawing up the Result of a run."""

import dataclasses
import functools
import math
import platform
import sys
from importlib import metadata

import numpy as np

from harness.core.formatting import counted, listed, number
from harness.optimize.discrete.branch_and_bound import ENUMERATION
from harness.optimize.discrete.steps import is_at_a_step, sliding_steps
from harness.optimize.driver import wording
from harness.optimize.driver.design import Design
from harness.optimize.driver.plan import EXPLORE
from harness.optimize.driver.run import Findings, Run
from harness.optimize.driver.whole_space import SampledSearch
from harness.optimize.evaluation.subproblem import MAX
from harness.optimize.fitting.summary import FitSummary
from harness.optimize.local import Candidate
from harness.optimize.local.conflict import Easing
from harness.optimize.verdict.certificate import Certificate, Verdict
from harness.optimize.verdict.error_bars import with_error_bars
from harness.results import run as entries
from harness.results.run import Result, Status, plain
from harness.strategies.approximate import Approximate

#: The share of a number that six printed figures may lose.
_PRINTED = 5e-6
#: Two relative easings within this ratio are alike.
_ALIKE = 1.002


class Account:
    def __init__(self, run: Run, found: Findings) -> None:
        self._run, self._found, self._plan, self._proof = run, found, run.plan, found.proof
        self._formulation, self._sign = run.formulation, run.formulation.goal.sign
        self._answer = answer = found.answer
        self._certificate = answer.certificate or Certificate(Verdict.UNSETTLED)
        self._by_slopes = self._certificate.verdict is Verdict.SLOPES_ONLY
        has_slopes = self._is_optimum(answer) or self._by_slopes
        self._multipliers = self._certificate.multipliers if has_slopes else None
        if self._multipliers and (evidence := self._certificate.evidence):
            self._multipliers = with_error_bars(run.derivatives, self._multipliers, evidence)
        self._design = Design(run.derivatives, answer.x, answer.tolerance, self._multipliers)

    def result(self) -> Result:
        run, found, design, meter = self._run, self._found, self._design, self._run.meter
        start = Design(run.derivatives, run.start)
        conflict = found.explanation.conflict if found.explanation else []
        finders = [self._answer.strategy, *(end.strategy for end in found.ends)]
        chosen = next(filter(None, finders), "") if self._plan.name == "auto" else ""
        result = Result(
            status=self._status(),
            message="",
            strategy=chosen or self._plan.name,
            title=self._formulation.deck.title,
            objective=design.objective,
            objective_name=self._formulation.goal.name,
            sense="minimize" if self._sign > 0 else "maximize",
            variables=design.variables(),
            start=start.variables(),
            start_objective=start.objective,
            constraints=design.constraints(conflict),
            bounds=design.bounds(),
            relaxed=self._relaxed(),
            search=self._search(),
            proof=self._proof,
            optima=self._optima(),
            candidates=list(map(self._ranked, found.leaders if run.wanted else [])),
            candidates_complete=self._ranking_is_complete() if run.wanted else None,
            undetermined=self._names(self._certificate.elements * self._is_optimum(self._answer)),
            degenerate=bool(self._multipliers and self._multipliers.degenerate),
            accuracy=self._accuracy(),
            derivatives=run.derivatives.source,
            conflict=[self._formulation.constraints[owner].name for owner in conflict],
            remedies=list(map(self._remedy, self._moves())),
            warnings=self._warnings(),
            stopped_by=found.stopped_by,
            evaluations=meter.evaluations,
            failed_evaluations=meter.failures,
            first_failure=meter.first_failure or None,
            iterations=meter.iterations,
            finishing_steps=meter.finishing_steps,
            seconds=meter.seconds,
            responses=design.responses,
            defaults=design.defaults(),
            cells=design.cells(),
            units=design.units(),
            history=self._history(),
            versions=_versions(),
            assumptions=design.assumptions(),
            claim=found.claim,
        )
        result = self._with_fit(result) if self._formulation.readings else result
        return dataclasses.replace(result, message=self._message(result))

    def _with_fit(self, result: Result) -> Result:
        found, is_optimal = self._found, result.status == "optimal"
        covariance = found.covariance if is_optimal else None
        summary = FitSummary(self._formulation, self._answer.x, self._design.slots, covariance)
        tied = [name for group in summary.undetermined if len(group) > 1 for name in group]
        has_tried = is_optimal and (covariance or not found.stopped_by)
        return dataclasses.replace(
            result,
            fit=summary.fit(),
            undetermined=list(dict.fromkeys([*result.undetermined, *tied])),
            warnings=[*result.warnings, *(summary.warnings() if has_tried else [])],
        )

    def _accuracy(self) -> float | None:
        """None for an objective so near zero that it has no share."""
        answer, unseen = self._answer, self._certificate.accuracy
        if not answer.optimal or unseen >= abs(answer.goal) > 0 or (unseen and not answer.goal):
            return None
        return max(self._run.derivatives.accuracy, unseen / abs(answer.goal)) if unseen else 0.0

    def _is_optimum(self, found: Candidate) -> bool:
        return found.optimal and bool(self._formulation.objectives)

    def _status_of(self, found: Candidate) -> Status:
        if found.unbounded:
            return "unbounded"
        if not math.isfinite(found.goal):
            return "failed"
        if not found.feasible:
            return "infeasible"
        return "optimal" if self._is_optimum(found) else "feasible"

    def _status(self) -> Status:
        status, search = self._status_of(self._answer), self._found.discrete
        if status == "feasible" and self._answer.lost:
            return status
        if status in ("optimal", "feasible") and self._proof and self._proof.proven:
            return "optimal"
        unfinished = self._run.domains.columns and not (search and search.complete)
        return "feasible" if status == "optimal" and unfinished else status

    def _message(self, result: Result) -> str:
        run, found = self._run, self._found
        if result.status == "failed":
            inputs = {**result.variables, **plain(self._formulation.scope.settings)}
            point = run.evaluator.known(self._answer.x)
            return wording.failure(point.failure if point else run.meter.first_failure, inputs)
        search, answer = found.discrete, self._answer
        pure = run.domains.is_pure(run.problem)
        plateau = self._certificate.verdict is Verdict.PLATEAU
        lost = answer.lost and (run.derivatives.lost_quantity(answer.x) or "a formula")
        circumstances = wording.Circumstances(
            runaways=self._names(answer.runaways),
            plateau=self._names(self._certificate.elements * plateau),
            in_valley=self._certificate.verdict is Verdict.VALLEY,
            lost=lost or "",
            fractions=self._design.fractions() if run.domains.columns else [],
            whole_only=bool(search and found.relaxed and found.relaxed.feasible),
            best_of_all=bool(search and search.method == ENUMERATION and pure),
            misled=bool(search and search.misled),
            nodes_needed=search.nodes_needed if search else None,
            other_starts=max(len(found.ends) - 1, 0),
            wanted=run.wanted if run.domains.columns else None,
            capped=found.solvers.local.is_capped,
            automatic=self._plan.is_automatic,
            black_box=run.evaluator.effort.spares_calls,
            constraints=len(self._formulation.constraints),
            sampled=isinstance(search, SampledSearch),
            on_grid=self._certificate.on_grid,
            untested=self._certificate.untested * self._by_slopes,
            curvature_calls=self._certificate.dear_calls,
            easiest=self._easiest(),
            explored=found.explored,
            wells=len(found.wells),
        )
        return wording.verdict(result, circumstances)

    def _moves(self) -> list[Easing]:
        moves = self._found.explanation.moves if self._found.explanation else []
        return list(filter(self._can_move, moves))

    def _easiest(self) -> list[str]:
        """Of several remedies, those that help most."""
        if len(moves := self._moves()) < 2:
            return []
        moves = [move for move in moves if move.suffices] or moves
        most = _ALIKE * min(move.share for move in moves)
        return [self._formulation.constraints[m.owner].name for m in moves if m.share <= most]

    def _names(self, elements: tuple[int, ...]) -> list[str]:
        return [self._design.name_of(element) for element in elements]

    def _optima(self) -> list[entries.Optimum]:
        """Those of `starts`. Automatic starts list theirs only if there are several."""
        basins, asked = self._found.basins, (self._formulation.deck.starts or 1) > 1
        if not (self._formulation.objectives and (asked or len(basins) > 1)):
            return []
        return [
            entries.Optimum(
                self._sign * basin.optimum.goal,
                self._variables(basin.optimum),
                len(basin.starts),
                from_start=0 in basin.starts,
            )
            for basin in basins
        ]

    def _ranked(self, found: Candidate) -> entries.RankedDesign:
        multipliers = found.certificate.multipliers if found.certificate and found.optimal else None
        design = Design(self._run.derivatives, found.x, found.tolerance, multipliers)
        active = [limit.name for limit in design.constraints() if limit.state == "active"]
        return entries.RankedDesign(
            design.objective, design.variables(), self._status_of(found), active
        )

    def _ranking_is_complete(self) -> bool:
        search = self._found.discrete
        return not self._found.stopped_by and (
            search.complete if search else not self._run.domains.columns
        )

    def _variables(self, found: Candidate) -> dict[str, entries.Value]:
        return Design(self._run.derivatives, found.x).variables(whole=False)

    def _relaxed(self) -> entries.Relaxed | None:
        found = self._found.relaxed
        if found is None or not self._run.domains.columns:
            return None
        objective = plain(self._sign * found.goal) if self._formulation.objectives else None
        return entries.Relaxed(self._status_of(found), objective, self._variables(found))

    def _search(self) -> entries.Search | None:
        search, relaxed = self._found.discrete, self._found.relaxed
        if search is None:
            return None
        is_bound = relaxed and self._status_of(relaxed) in ("optimal", "feasible")
        cost = None
        if relaxed and is_bound and self._answer.feasible:
            cost = max(self._answer.goal - relaxed.goal, 0.0)
        count = int(search.combinations) if math.isfinite(search.combinations) else None
        return entries.Search(search.method, search.complete, count, search.nodes, cost)

    def _can_move(self, move: Easing) -> bool:
        """That teeth may overlap by so much is no remedy."""
        imposed = self._formulation.constraints[move.owner].imposed
        return imposed is None or imposed.adjustable

    def _remedy(self, move: Easing) -> entries.Remedy:
        constraint = self._formulation.constraints[move.owner]
        side = "equals" if "equals" in constraint.limits else "max" if move.side == MAX else "min"
        design = Design(self._run.derivatives, move.x)
        values, limits = design.read(constraint.values), design.read(constraint.limits[side])
        worst = int(np.argmax(move.side * (values - limits)))
        limit, needed = float(limits[worst]), float(values[worst])
        return entries.Remedy(constraint.name, side, limit, needed, constraint.unit, move.suffices)

    def _history(self) -> list[entries.Iterate]:
        tracker, answer = self._run.tracker, self._answer
        if (point := self._run.evaluator.known(answer.x)) and not point.failure:
            tracker.record(point)
        return [
            entries.Iterate(step.evaluations, self._sign * step.goal, step.violation)
            for step in tracker.history
        ]

    def _warnings(self) -> list[str]:
        design, meter = self._design, self._run.meter
        found = [*self._formulation.notes, *self._found.warnings, *design.values.warnings]
        if not math.isfinite(self._answer.goal):
            return found
        found += [f"This design has a fault: {reason}." for reason in design.impossibilities()]
        if (self._run.wanted or 1) > 1 and not self._run.domains.columns:
            found.append(
                "`best` ranks designs in whole numbers and choices, and this deck has neither."
                " `starts` lists the local optima of a continuous one."
            )
        if self._plan.bare and (self._formulation.deck.starts or 1) > 1:
            found.append("A bare solver runs once, so the deck's `starts` is not used.")
        if self._plan.name == EXPLORE and not self._plan.explores:
            found.append(wording.NOTHING_TO_EXPLORE)
        if self._plan.explores and (self._formulation.deck.starts or 1) > 1:
            found.append(wording.OWN_STARTS)
        if not self._run.domains.columns and (fractions := design.fractions()):
            shown = listed([f"{name} ({number(design.responses[name])})" for name in fractions])
            remedy = "`integer: true` on a variable asks for whole numbers."
            found.append(f"Not whole, so not a design to build: {shown}. {remedy}")
        values = design.variables()
        for variable in self._formulation.variables:
            x = variable.elements(values[variable.name])
            ends = [(variable.lower, variable.minimum), (variable.upper, variable.maximum)]
            if any(((x == end) & (end != given)).any() for end, given in ends):
                found.append(
                    f"{variable.name} ended at the edge of the range in which the analysis is"
                    " defined. Give it a bound of its own."
                )
        if self._answer.feasible and (names := design.met_within_noise()):
            cause = "template's rounding" if self._certificate.on_grid else "noise of the analysis"
            found.append(
                f"{listed(names)} can meet {'its target' if len(names) == 1 else 'their targets'}"
                f" only to within the {cause}."
            )
        found += self._of_black_box()
        if self._rounding_may_tip_a_step():
            found.append(
                "The design stands at the very edge of a step in a formula, so rounding it to the"
                " printed figures may tip it over. Build it a little to the safe side."
            )
        if meter.failures:
            failed, first = counted(meter.failures, "evaluation"), meter.first_failure
            found.append(f"{failed} failed, and the search went on. The first: {first}")
        return found

    def _rounding_may_tip_a_step(self) -> bool:
        evaluator, x = self._run.evaluator, self._answer.x
        steps = sliding_steps(evaluator.tape, self._run.domains.continuous_columns)
        if not steps or all(float(number(value)) == value for value in x.tolist()):
            return False
        return is_at_a_step(evaluator.tape, evaluator.slots(x), steps, _PRINTED)

    def _of_black_box(self) -> list[str]:
        run, box = self._run, self._run.evaluator.box
        if box is None:
            idle = self._plan.name == Approximate.name
            return [wording.NOTHING_TO_FIT] * idle
        found = [wording.wrong_slope(*key, *slopes) for key, slopes in box.wrong.items()]
        if self._answer.optimal and (calls := self._certificate.dear_calls):
            found.append(wording.dear_curvature(calls, self._plan.name))
        surrogates = self._found.solvers.surrogates
        kinked = surrogates.kinked if surrogates else set()
        names = dict.fromkeys(run.evaluator.picks[at].response for at in sorted(kinked))
        return found + [wording.kinks(list(names))] * bool(names)


def _versions() -> dict[str, str]:
    loaded = [sys.modules.get(name) for name in ("numpy", "scipy", "cyipopt", "nlopt", "pyscipopt")]
    libraries = {m.__name__: str(m.__version__) for m in loaded if hasattr(m, "__version__") and m}
    return {"pycopes": _own_version(), "python": platform.python_version(), **libraries}


@functools.cache
def _own_version() -> str:
    return metadata.version("pycopes")

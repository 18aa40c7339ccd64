"""The result of a run of a deck with `uncertain`."""

from dataclasses import replace
from typing import Any

import numpy as np

from harness.core.formatting import counted, element_names
from harness.core.graph.operations import Array
from harness.deck.schema import Budget
from harness.optimize.driver.design import Design
from harness.optimize.evaluation import Derivatives, Evaluator, Meter
from harness.optimize.uncertainty import wording
from harness.optimize.uncertainty.model import TOGETHER
from harness.optimize.uncertainty.modes import OUTWARD
from harness.optimize.uncertainty.outcome import ScatterOutcome
from harness.optimize.uncertainty.prices import Prices, prices_at
from harness.optimize.uncertainty.refinement import Attempt, goal_of
from harness.optimize.uncertainty.search import ReliableSearch
from harness.optimize.uncertainty.summary import ScatterSummary
from harness.problem.formulation import Formulation
from harness.results.run import LimitState, RankedDesign, Remedy, Result, Status, plain
from harness.results.shown import shown_result

#: The share of the objective that reliability past its target may cost at an optimum.
_MOST_SLACK = 0.005


def every_limit(design: Design, outcome: ScatterOutcome) -> list[LimitState]:
    """At the means. Where a black box's `expected` or `sd` leaves no value, its surrogate's."""
    model = outcome.model
    everything = range(len(model.formulation.constraints))
    states = design.constraints(everything)
    if outcome.calls and not np.isfinite(design.read(model.formulation.tape.outputs)).all():
        on_surrogate = design_at(model.posed({}, outcome.x), outcome.x).constraints(everything)
        pairs = zip(states, on_surrogate, strict=True)
        states = [own if own.margin is not None else other for own, other in pairs]
    return states


def design_at(formulation: Formulation, x: Array) -> Design:
    return Design(Derivatives(Evaluator(formulation, Meter(Budget()))), x)


class ReliableAccount:
    def __init__(
        self,
        formulation: Formulation,
        nominal: Result,
        outcome: ScatterOutcome | None,
        stopped_by: str | None,
        wanted: int | None,
    ) -> None:
        self._formulation, self._nominal, self._outcome = formulation, nominal, outcome
        self._stopped_by, self._wanted = stopped_by, wanted

    def result(self, *, has_nominal: bool) -> Result:
        outcome = self._outcome
        if outcome and outcome.search and (answer := outcome.search.answer):
            return self._of_search(outcome, outcome.search, answer, has_nominal)
        return self._of_nominal(outcome)

    def _stop(self) -> str:
        return f" The run was stopped by {self._stopped_by}." if self._stopped_by else ""

    def _of_nominal(self, outcome: ScatterOutcome | None) -> Result:
        """No reliability was asked for, or the run never came to search for it."""
        result = replace(self._nominal, stopped_by=self._stopped_by)
        is_asked = self._formulation.targets.is_asked and result.status != "infeasible"
        if outcome is None:
            words = f"Nothing is known of the reliability.{self._stop()}"
            if is_asked:
                words = (
                    f"Infeasible so far: this design meets its limits only at the means. {words}"
                )
                return replace(result, status="infeasible", message=words, accuracy=None)
            return replace(result, message=f"{result.message} {words}")
        summary, known = ScatterSummary(outcome), {each.name: each for each in result.constraints}
        states = every_limit(design_at(self._formulation, outcome.x), outcome)
        limits = summary.limits([known.get(each.name, each) for each in states])
        result = replace(result, responses=result.responses | summary.responses())
        result = replace(result, **summary.fields(limits))
        shown, doubts = shown_result(result), self._doubts(outcome)
        if is_asked:
            status: Status = "infeasible" if outcome.analysis.missed else "feasible"
            words = f"{status.capitalize()} so far: this is the best design at the means."
            return replace(result, status=status, accuracy=None, message=words + self._stop())
        if result.status == "infeasible":
            return result
        words = f"{result.message} {wording.at_means(shown)}"
        if loose := summary.loose_moments() if result.status == "optimal" else []:
            words = f"Feasible, but not shown to be optimal: {wording.reached(shown)}."
            words += f" {wording.moment_doubt(loose)} {wording.at_means(shown)}"
            result = replace(result, status="feasible", accuracy=None)
        warnings = [*result.warnings, *(doubts if outcome.doubts else [])]
        return replace(result, message=words.strip(), warnings=warnings)

    def _doubts(self, outcome: ScatterOutcome) -> list[str]:
        names, is_stopped = outcome.doubts, bool(self._stopped_by)
        return [wording.surrogate_doubt(names, is_stopped=is_stopped)] if names else []

    def _of_search(
        self, outcome: ScatterOutcome, search: ReliableSearch, answer: Attempt, has_nominal: bool
    ) -> Result:
        formulation, nominal, own = self._formulation, self._nominal, answer.result
        model, x = search.refiner.model, answer.x
        is_optimum = answer.is_met and own.status == "optimal"
        prices = prices_at(model, answer, with_slopes=is_optimum) if answer.is_met else Prices()
        design, summary = design_at(formulation, x), ScatterSummary(outcome, prices)
        states = every_limit(design, outcome)
        limits = summary.limits([self._state(*each, answer, prices) for each in enumerate(states)])
        objective = design.objective
        if objective is None and formulation.objectives:
            objective = plain(model.values([model.outputs[model.unplaced.goal.slot]], x)[0])
        more: dict[str, Any] = {}
        if has_nominal:
            more["nominal_objective"] = nominal.objective
            if answer.is_met and objective is not None:
                cost = goal_of(nominal, objective) - goal_of(nominal, nominal.objective)
                more["cost"] = max(cost, 0.0)
        pairs = zip(formulation.variables, own.bounds, design.bounds(), strict=True)
        bounding = search.bounding.search if search.bounding else None
        faults = [f"This design has a fault: {reason}." for reason in design.impossibilities()]
        kept = [] if outcome.calls else [w for w in own.warnings if not w.startswith("`best`")]
        result = replace(
            nominal,
            strategy=nominal.strategy if outcome.calls else own.strategy,
            objective=objective,
            variables=design.variables(),
            bounds=[mine if v.discrete or not is_optimum else posed for v, posed, mine in pairs],
            relaxed=None,
            search=bounding and replace(bounding, cost=None, complete=search.is_complete),
            optima=[],
            candidates=list(map(self._ranked, search.ranking[: self._wanted or 0])),
            candidates_complete=search.is_complete and not self._stopped_by
            if self._wanted
            else None,
            undetermined=own.undetermined if is_optimum else [],
            degenerate=False,
            accuracy=None,
            conflict=[] if answer.is_met else list(dict.fromkeys(own.conflict)),
            remedies=[],
            warnings=list(
                dict.fromkeys([*formulation.notes, *design.values.warnings, *faults, *kept])
            ),
            stopped_by=self._stopped_by,
            responses=design.responses | summary.responses(),
            defaults=design.defaults(),
            cells=design.cells(),
            assumptions=design.assumptions(),
            claim=own.claim,
            fit=own.fit,
            **summary.fields(limits, **more),
        )
        is_broken = any(each.state == "violated" for each in limits) or outcome.analysis.missed
        if is_broken or not answer.is_met:
            return self._infeasible(result, outcome, search)
        return self._met(result, outcome, search, answer, summary, prices)

    def _state(self, owner: int, state: LimitState, answer: Attempt, prices: Prices) -> LimitState:
        """A limit with a requirement is active where that holds the design back."""
        assert self._outcome
        is_posed = owner in answer.rows or (TOGETHER in answer.rows and state.side != "equals")
        if not (is_posed and owner in self._outcome.analysis.chances):
            posed = next(
                (each for each in answer.result.constraints if each.name == state.name), None
            )
            is_kept = posed and not self._outcome.calls and owner not in answer.rows
            if is_kept and posed and answer.result.objective_name == self._formulation.goal.name:
                return posed
            if not (self._outcome.calls and answer.is_met and state.state != "violated"):
                return state
        chances = self._outcome.analysis.chances
        shares_risk = owner in chances and chances[owner].chance > 0.01 * chances[TOGETHER].chance
        if not (owner in prices.active or (TOGETHER in prices.active and shares_risk)):
            return replace(state, state="inactive", sensitivity=0.0, sensitivity_down=0.0)
        state = replace(state, state="active", sensitivity=None, sensitivity_down=None)
        slopes = [(abs(v), v, side) for (own, side), v in prices.of_limits.items() if own == owner]
        first, *others = [
            replace(_on_side(state, side), sensitivity=slope, sensitivity_down=slope)
            for size, slope, side in sorted(slopes, reverse=True)
            if size > 0.01 * max(slopes)[0]
        ] or [state]
        return replace(first, other_side=next(iter(others), None))

    def _ranked(self, attempt: Attempt) -> RankedDesign:
        assert self._outcome and self._outcome.search
        model, own = self._outcome.search.refiner.model, attempt.result
        active = sorted(prices_at(model, attempt, with_slopes=False).active)
        is_sure = attempt.is_settled and attempt.analysis and not attempt.analysis.doubtful
        status: Status = own.status if is_sure and not self._outcome.doubts else "feasible"
        variables = design_at(self._formulation, attempt.x).variables()
        return RankedDesign(own.objective, variables, status, list(map(model.name_of, active)))

    def _met(
        self,
        result: Result,
        outcome: ScatterOutcome,
        search: ReliableSearch,
        answer: Attempt,
        summary: ScatterSummary,
        prices: Prices,
    ) -> Result:
        shown, own, name_of = shown_result(result), answer.result, outcome.model.name_of
        scatter, doubts = shown.uncertainty, self._doubts(outcome)
        assert scatter
        if own.status == "unbounded":
            return replace(result, status="unbounded", message=own.message)
        if loose := summary.loose_moments():
            doubts.append(wording.moment_doubt(loose))
        if unsure := list(map(name_of, outcome.analysis.doubtful)):
            figures = wording.shortfalls(shown, scatter, unsure)
            doubts.append(f"The sample's error is too large to confirm that {figures}.")
        is_confirmed = not (unsure or outcome.doubts)
        evidence = wording.confirmed(shown, scatter) * is_confirmed
        if not result.objective_name and not doubts:
            words = f"Feasible: this design meets every limit. {evidence}"
            return replace(result, status="feasible", message=words + self._stop())
        if not result.objective_name:
            words = f"Infeasible so far: no design was shown to be reliable. {' '.join(doubts)}"
            return replace(result, status="infeasible", message=words + self._stop())
        if not answer.is_settled and not self._stopped_by:
            doubts.append("The design still moved as the samples corrected it. Try another `seed`.")
        elif own.status != "optimal":
            doubts.append(own.message.partition(". ")[2])
        elif not search.is_complete:
            doubts.append(
                f"{counted(search.tried, 'combination')} of whole numbers and choices were tried,"
                " and others may be better. Narrow the ranges, or raise `budget: {nodes: ...}`."
            )
        slack = prices.of_slack(answer.analysis or outcome.analysis)
        cost = result.uncertainty and result.uncertainty.cost
        size = max(abs(result.objective or 0.0), cost or 0.0)
        if not doubts and slack > _MOST_SLACK * size > 0:
            doubts.append(wording.slack_doubt(slack / size))
        if doubts or self._stopped_by:
            words = f"Feasible, but not shown to be optimal: {wording.reached(shown)}."
            words = " ".join([words, *doubts, evidence, self._stop()])
            return replace(result, status="feasible", message=" ".join(words.split()))
        scope = "It is a local optimum."
        if result.search:
            scope = f"The search by {result.search.method} was complete."
        words = f"Optimal: {wording.reached(shown)}, with every limit met. {evidence} {scope}"
        words += f" {wording.price(shown, scatter)}"
        return replace(result, status="optimal", message=" ".join(words.split()))

    def _infeasible(
        self, result: Result, outcome: ScatterOutcome, search: ReliableSearch
    ) -> Result:
        shown, analysis, model = shown_result(result), outcome.analysis, outcome.model
        assert shown.uncertainty
        missed = list(map(model.name_of, analysis.missed))
        figures = wording.shortfalls(shown, shown.uncertainty, missed)
        result = replace(result, status="infeasible", conflict=result.conflict or missed)
        if not (search.is_impossible and missed) or self._stopped_by:
            words = "Infeasible: no design was found that meets every limit as reliably as asked."
            ending = " The search was local, so it may have missed one."
            if self._stopped_by:
                words = "Infeasible so far: the search had not yet come to a reliable design."
                ending = f"{self._stop()} Others may be reliable, and so may the start."
            words += f" At this one, {figures}." * bool(figures) + ending
            return replace(result, message=" ".join([words, *self._doubts(outcome)]))
        remedies = [
            Remedy(
                *(model.name_of(owner), "reliability", 1 - analysis.allowed[owner]),
                max(1 - analysis.chances[owner].chance - 3 * analysis.chances[owner].error, 0.0),
                *("", len(missed) == 1),
            )
            for owner in analysis.missed
            if owner in analysis.allowed
        ]
        which = "most reliable design" if remedies else "nearest design"
        words = f"Infeasible: the reliability that is asked for cannot be had. At the {which} that"
        words += f" was found, {figures}. {wording.largest_share(shown)}"
        words = " ".join([words, *self._doubts(outcome)])
        return replace(result, remedies=remedies, message=" ".join(words.split()))


def _on_side(state: LimitState, side: str) -> LimitState:
    """With its margin to that limit."""
    if side == state.side or side not in OUTWARD:
        return state
    room = OUTWARD[side] * (np.array(state[side], float) - np.array(state.value, float))
    element = element_names(state.name, room.shape)[room.argmin()] if room.ndim else None
    return replace(state, side=side, margin=plain(room.min()), element=element)

"""What a deck's `strategy` means."""

from dataclasses import dataclass, field, replace

from harness.core.errors import DeckError, Faults, quoted, suggest
from harness.deck.schema import OptionValue, StrategyChoice
from harness.models.blackbox import Call
from harness.optimize.driver.fitness import objections, unbounded
from harness.problem.formulation import Formulation
from harness.strategies import LOCAL, Strategy, find_strategy, strategy_names
from harness.strategies.approximate import MOST_FITTED, Approximate
from harness.strategies.cobyqa import Cobyqa
from harness.strategies.evolution import Evolution
from harness.strategies.interface import positive, take_bare
from harness.strategies.slsqp import Slsqp

EXPLORE = "explore"
_SCIP_SECONDS = 60.0


@dataclass(frozen=True)
class Plan:
    name: str
    #: Tried in turn until one's point is judged optimal.
    local: list[Strategy]
    #: The accuracy that is asked of a black box's objective.
    tolerance: float | None = None
    #: For `scip`, which follows them.
    time_limit: float = 0.0
    scip_options: dict[str, OptionValue] = field(default_factory=dict)
    #: A global strategy, which goes before them.
    lead: Strategy | None = None
    #: A global strategy, for when a discrete search is left incomplete.
    reserve: Strategy | None = None
    #: Whether `verdict: slopes` was asked for.
    spares_curvature: bool = False
    #: Whether a black box's whole space is searched on surrogates first.
    explores: bool = False

    @property
    def is_automatic(self) -> bool:
        """Whether the choice of solvers and starts is left to the harness."""
        return self.name in ("auto", "scip", EXPLORE)

    @property
    def is_on_surrogates(self) -> bool:
        """Whether a black box is searched on surrogates first."""
        return len(self.local) > 1 and isinstance(self.local[0], Approximate)

    @property
    def bare(self) -> bool:
        return self.local[0].bare


def plan_for(choice: StrategyChoice, formulation: Formulation | None = None) -> Plan:
    """Without a formulation, it is the plan for a small deck of formulas."""
    faults = Faults()
    with faults.at(choice.place):
        options = dict(choice.options)
        if (verdict := options.pop("verdict", "full")) not in ("full", "slopes"):
            cause = f"option 'verdict' cannot be {quoted(str(verdict))}"
            raise DeckError(f"{cause}. Give full or slopes.")
        plan = _plan(choice.name.replace("_", "-"), options, formulation)
        return replace(plan, spares_curvature=verdict == "slopes")
    raise DeckError(*faults.found)


def _plan(name: str, options: dict[str, OptionValue], formulation: Formulation | None) -> Plan:
    installed = [kind() for kind in LOCAL.values() if kind.is_installed()]
    installed = [each for each in installed if not isinstance(each, Approximate)]
    if formulation and len(formulation.wiring.start) >= formulation.effort.large:
        installed.sort(key=lambda strategy: strategy.name != "ipopt")
    fitted = _black_box_variables(formulation) if formulation else 0
    if kind := find_strategy(name):
        strategy = kind.configured(options)
        if formulation and (reasons := objections(strategy, formulation)):
            raise DeckError(*reasons)
        if strategy.is_global and not strategy.bare:
            return Plan(name, installed, lead=strategy)
        # Where the surrogate falls short, gradients finish its work.
        on_surrogates = isinstance(strategy, Approximate) and fitted > 0
        return Plan(name, [strategy, *[Slsqp(), Cobyqa()] * on_surrogates], strategy.tolerance)
    if name not in ("auto", "scip", EXPLORE):
        raise DeckError(f"unknown strategy {quoted(name)}. {suggest(name, strategy_names())}")
    if take_bare(options):
        raise DeckError(f"{name} uses several solvers, so it cannot run `bare`. Name one of them.")
    if name == "scip":
        seconds = positive("time_limit", options.pop("time_limit", _SCIP_SECONDS), whole=False)
        return Plan(name, installed, None, seconds, options)
    tolerance = options.pop("tolerance", None)
    if options:
        remedy = "Name a strategy to give it options, or limit the work with `budget`."
        raise DeckError(f"{name} has no option {quoted(next(iter(options)))}. {remedy}")
    if formulation and 0 < fitted <= MOST_FITTED and not formulation.deck.gradients_given:
        installed.insert(0, Approximate())
    checked = None if tolerance is None else positive("tolerance", tolerance, whole=False)
    if name == EXPLORE and formulation and (reasons := unbounded(name, formulation)):
        raise DeckError(*reasons)
    if name == EXPLORE and fitted:
        return Plan(name, installed, checked, explores=True)
    fits = formulation and not objections(Evolution(), formulation)
    return Plan(name, installed, checked, reserve=Evolution() if fits else None)


def _black_box_variables(formulation: Formulation) -> int:
    """None count if one design takes several calls, which cannot be modelled."""
    tape = formulation.tape
    calls = [step.slot for step in tape.steps if isinstance(step.operation, Call)]
    return len(tape.leaves_of(calls)) if len(calls) == 1 else 0

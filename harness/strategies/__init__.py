"""The solvers, each behind `Strategy`: our own, and those that other packages add."""

import inspect
from importlib import metadata

from harness.core.errors import DeckError
from harness.strategies.approximate import Approximate
from harness.strategies.cobyqa import Cobyqa
from harness.strategies.evolution import Evolution
from harness.strategies.interface import Strategy
from harness.strategies.ipopt import Ipopt
from harness.strategies.mma import Mma
from harness.strategies.slsqp import Slsqp
from harness.strategies.trust_constr import TrustConstr

__all__ = ["LOCAL", "Strategy", "find_strategy", "strategy_names"]

GROUP = "copes.strategies"
#: In the order in which `auto` tries them.
LOCAL: dict[str, type[Strategy]] = {
    kind.name: kind for kind in (Approximate, Slsqp, Ipopt, TrustConstr, Cobyqa)
}
_OTHERS: dict[str, type[Strategy]] = {kind.name: kind for kind in (Mma, Evolution)}
#: These are plans that use the others.
_PLANS = ("auto", "explore", "scip")


def strategy_names() -> list[str]:
    return list(dict.fromkeys([*LOCAL, *_OTHERS, *_PLANS, *_added()]))


def find_strategy(name: str) -> type[Strategy] | None:
    """No package can take one of our own names, so installing it changes no deck's answer."""
    name = _spelled(name)
    if (kind := LOCAL.get(name) or _OTHERS.get(name)) or name in _PLANS:
        return kind
    if (point := _added().get(name)) is None:
        return None
    subject = f"strategy '{name}' ({point.value})"
    try:
        added = point.load()
    except Exception as error:  # another package's import can raise anything
        remedy = "Reinstall the package that provides it."
        raise DeckError(f"{subject} cannot be loaded: {error}. {remedy}") from None
    if not (inspect.isclass(added) and issubclass(added, Strategy)) or inspect.isabstract(added):
        raise DeckError(f"{subject} is no strategy. Derive it from harness.Strategy, with `solve`.")
    if _spelled(getattr(added, "name", "")) != name:
        raise DeckError(f"{subject} has another name, or none. Give it name = '{name}'.")
    return added


def _added() -> dict[str, metadata.EntryPoint]:
    return {_spelled(point.name): point for point in sorted(metadata.entry_points(group=GROUP))}


def _spelled(name: str) -> str:
    return name.lower().replace("_", "-")

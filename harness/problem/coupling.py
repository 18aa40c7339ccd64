"""Links and defines that depend on each other, solved from the deck's `guess`."""

import graphlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from harness.core.errors import DeckError, Fault
from harness.core.formatting import in_words, listed
from harness.core.graph.coupled import solved
from harness.core.graph.long_arrays import as_whole_if_long
from harness.core.graph.node import Node, ancestors, as_node
from harness.core.graph.tape import Tape
from harness.maths import Number
from harness.problem.scope import Scope

#: The most unknowns of one cycle. Each takes a column of a dense Jacobian.
MOST_UNKNOWNS = 200
#: Gives the formulas' values by name, where the guessed names stand for the given symbols.
Trace = Callable[[Mapping[str, Number]], dict[str, Number]]


def solve_cycles(scope: Scope, of_arrays: Trace) -> dict[str, Number]:
    """Each guessed name as a symbol. Cycles that do not feed each other are solved apart."""

    def trace(symbols: Mapping[str, Number]) -> dict[str, Number]:
        return of_arrays({name: as_whole_if_long(value) for name, value in symbols.items()})

    guesses = dict(scope.guesses)
    for _ in range(len(guesses) + 1):  # one number may be the guess for every element
        unknowns = {name: _symbols(np.shape(guess)) for name, guess in guesses.items()}
        values = trace(unknowns)
        if all(np.shape(values[name]) == np.shape(guess) for name, guess in guesses.items()):
            break
        guesses = {name: _spread(scope, name, guesses[name], values[name]) for name in guesses}
    owners = {node.serial: name for name in unknowns for node in _flat(unknowns[name])}
    needs = {
        name: {owners[n.serial] for n in ancestors(_flat(value), _never) if n.serial in owners}
        for name, value in values.items()
    }
    for via in needs:  # Warshall's closure
        for name in needs:
            needs[name] |= needs[via] if via in needs[name] else set()
    cycles = {
        n: tuple(m for m in needs if m == n or (m in needs[n] and n in needs[m])) for n in needs
    }
    earlier = {cycle: {cycles[n] for n in needs[cycle[0]]} - {cycle} for cycle in cycles.values()}
    found: dict[str, Number] = {}
    for cycle in graphlib.TopologicalSorter(earlier).static_order():
        values = trace(unknowns | found) if found else values
        is_cycle = cycle[0] in needs[cycle[0]]
        own = {name: values[name] for name in cycle}
        found |= _solution(scope, own, unknowns, guesses) if is_cycle else own
    return found


def _solution(
    scope: Scope, values: dict[str, Number], unknowns: dict[str, Number], guesses: dict[str, Any]
) -> dict[str, Number]:
    names, place = listed(list(values)), scope.formulas[next(iter(values))].place
    free = [node for name in values for node in _flat(unknowns[name])]
    given = [node for value in values.values() for node in _flat(value)]
    tape = Tape(given, free)
    calls = [step.slot for step in tape.steps if not step.operation.foldable]
    instead = f"Make {names} a variable, and hold it to its formula with `equals`."
    if tape.leaves_of(calls):
        cause = f"the cycle of {names} runs through an analysis that can only be called"
        raise DeckError(Fault(place, f"{cause}. {instead}"))
    if len(free) > MOST_UNKNOWNS:
        cause = f"the cycle of {names} passes the limit of {MOST_UNKNOWNS} unknowns"
        raise DeckError(Fault(place, f"{cause}. {instead}"))
    guess = np.concatenate([np.ravel(guesses[name]) for name in values])
    nodes = iter(solved(free, given, guess, f"no solution for {names} was reached from `guess`"))
    return {name: _symbols(np.shape(value), lambda: next(nodes)) for name, value in values.items()}


def _spread(scope: Scope, name: str, guess: Any, value: Number) -> Any:
    try:
        return np.broadcast_to(guess, np.shape(value))
    except ValueError:
        cause = f"{name} is {in_words(np.shape(value))}, but its guess is"
        text = f"{cause} {in_words(np.shape(guess))}. Give one number, or one for each element."
        raise DeckError(Fault(scope.formulas[name].place, text)) from None


def _symbols(shape: tuple[int, ...], make: Callable[[], Node] = Node) -> Number:
    return np.array([make() for _ in np.ndindex(shape)], dtype=object).reshape(shape)[()]


def _flat(value: Number) -> list[Node]:
    return list(map(as_node, np.ravel(np.asarray(value))))


def _never(_: Node) -> bool:
    return False

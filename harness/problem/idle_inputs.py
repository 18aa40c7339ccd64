"""The inputs that a deck gives, and that nothing depends on.

A tape folds fixed inputs into constants, and has no words. So this follows what each quantity
read as it was traced, less what it read only for a branch that the tape drops.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache, cached_property

import numpy as np

from harness.core.formatting import listed
from harness.core.graph.node import Node, Whole
from harness.core.graph.operations import Branch
from harness.core.graph.tape import Tape
from harness.deck.expressions import NAME
from harness.deck.schema import Deck, texts_of
from harness.models.registry.catalog import prefix_of
from harness.problem.binding import Binding
from harness.problem.imposed import limits_in_force
from harness.problem.mentions import mentions_in
from harness.problem.tracing import BlackBoxFrame, Graph


def idle_inputs(deck: Deck, binding: Binding, graph: Graph, shown: Iterable[str] = ()) -> list[str]:
    """A warning for each. `shown` are expressions that are wanted beside the deck's own."""
    flow, frame, registry = _Flow(deck, graph, shown), graph.frame, graph.scope.registry
    # A black box may use all that it is passed. A deck of values alone has only those to show.
    has_formulas = registry.parts or deck.defines or deck.objectives or deck.constraints
    is_traced = has_formulas and not isinstance(frame, BlackBoxFrame)
    return [
        f"{name.text} is {'a variable' if role == 'a variable' else 'given'}, but has no"
        f" effect{flow.cause(main) or ': no response depends on it'}."
        for main, (name, role) in binding.claims.items()
        if not frame.meets(registry.condition_of(main)) or (is_traced and flow.is_idle(main))
    ]


class _Flow:
    def __init__(self, deck: Deck, graph: Graph, shown: Iterable[str]) -> None:
        self._deck, self._graph, self._shown = deck, graph, shown
        self._scope, self._frame, self._registry = graph.scope, graph.frame, graph.scope.registry
        self._in_branches, self._dropped = cache(self._used_in_branches), cache(self._read_in_vain)

    def is_idle(self, main: str) -> bool:
        """The first search spares nearly every input the cost of settling the branches."""
        return not (
            self._reaches(main, self._wanted.__contains__, self._in_branches)
            or self._reaches(main, self._wanted.__contains__, self._dropped)
            or self._reaches(main, self._is_for_show, self._dropped)
        )

    def _reaches(
        self, main: str, is_goal: Callable[[str], bool], unused: Callable[[str], set[str]]
    ) -> bool:
        """`unused` gives those of a quantity's readings that do not count."""
        if is_goal(main):
            return True
        reached, waiting = {main}, [main]
        while waiting:
            name = waiting.pop()
            for reader in self._readers.get(name, ()):
                if reader not in reached and name not in unused(reader):
                    if is_goal(reader):
                        return True
                    reached.add(reader)
                    waiting.append(reader)
        return False

    @cached_property
    def _wanted(self) -> set[str]:
        """The responses, limits and checks of the analysis, and what the deck's formulas name."""
        deck, registry, graph = self._deck, self._registry, self._graph
        # What a link names is wanted only if the link is.
        texts = Counter(deck.expressions) - Counter(text.text for _, text in deck.links)
        others = [*(entry.choices for entry in deck.variables), *(v for _, v in deck.guesses)]
        texts.update(text.text for text in texts_of(*others))
        written = re.findall(NAME, "\n".join([*texts, *self._shown]))
        ends = [
            registry.nearest(prefix_of(name), end)
            for name in limits_in_force(graph)
            for end in registry.limits[name].ends.values()
            if isinstance(end, str)
        ]
        _ = graph.quantities, graph.analysis_checks, graph.numeric(registry.limits)
        return {
            *(name for name, quantity in registry.quantities.items() if not quantity.settable),
            *(condition.option for condition in registry.conditions.values()),
            *(*ends, *registry.layout, *self._frame.checked, *self._scope.defines),
            *(registry.main_name(name) or name for name in written),
        }

    def _is_for_show(self, name: str) -> bool:
        """An input that is computed, and that no formula could ever read, serves as a response."""
        is_computed = name in self._frame.uses and name not in self._frame.supplied
        return name in self._displayed or (is_computed and not self._would_read(name))

    @cached_property
    def _displayed(self) -> set[str]:
        """What figures, sheets and outlines may show. They are run only for a final design."""
        registry, in_force = self._registry, self._frame.in_force
        methods = [
            *(drawing.draw for _, drawing in in_force(registry.drawings)),
            *(sheet.rows for _, sheet in in_force(registry.sheets)),
            *(outline.shapes for _, outline in in_force(registry.outlines)),
        ]
        mentions = mentions_in(registry)
        words = {word for m in methods for each in mentions.behind(m) for word in each}
        return {name for name in registry.quantities if _last_word(name) in words}

    @cached_property
    def _readers(self) -> dict[str, list[str]]:
        """For each name, those that are computed from it. Short formulas come first."""
        scope, uses = self._scope, {name: set(used) for name, used in self._frame.uses.items()}
        pairs = [
            (name, used) for name in sorted(uses, key=lambda n: len(uses[n])) for used in uses[name]
        ]
        for name, formula in scope.formulas.items():
            pairs += [(name, self._registry.main_name(n) or n) for n in formula.expression.names]
        pairs += [(name, chosen.variable) for name, chosen in scope.chosen.items()]
        pairs += [(part.array, name) for name, part in scope.parts.items()]
        found: dict[str, list[str]] = {}
        for name, used in dict.fromkeys(pairs):
            found.setdefault(used, []).append(name)
        return found

    def _used_in_branches(self, name: str) -> set[str]:
        """What a formula of the analysis uses only on one side or the other of a `where`."""
        if name in self._frame.supplied or not self._frame.uses.get(name):
            return set()
        met, gaps = self._walk(name, lambda branch: branch.arguments[:1])
        return self._walk(name, _all_arguments)[0] - met if gaps else set()

    def _read_in_vain(self, name: str) -> set[str]:
        """Those of them on sides that no design takes."""
        if not self._in_branches(name):
            return set()
        gaps = self._walk(name, _all_arguments)[1]
        tape = Tape(gaps, self._graph.leaves)
        fixed = {gap: tape.initial[slot] for gap, slot in zip(gaps, tape.outputs, strict=True)}

        def taken(branch: Node) -> tuple[Node, ...]:
            gap, above, below = branch.arguments
            if np.all(fixed[gap] >= 0):
                return gap, above
            return (gap, below) if np.all(fixed[gap] < 0) else branch.arguments

        return self._in_branches(name) - self._walk(name, taken)[0]

    def _walk(
        self, name: str, follow: Callable[[Node], tuple[Node, ...]]
    ) -> tuple[set[str], list[Node]]:
        """Back through one formula: the quantities met, and the conditions of its branches."""
        owners: dict[int, list[str]] = {}
        for used in set(self._frame.uses[name]):
            for node in self._nodes(used):
                owners.setdefault(node.serial, []).append(used)
        met, gaps, seen, waiting = set[str](), [], set[int](), self._nodes(name)
        while waiting:
            if (node := waiting.pop()).serial in seen:
                continue
            seen.add(node.serial)
            if node.serial in owners:
                met.update(owners[node.serial])
            elif node.operation and isinstance(node.operation.elementary, Branch):
                gaps.append(node.arguments[0])
                waiting += follow(node)
            else:
                waiting += node.arguments
        return met, gaps

    def _nodes(self, name: str) -> list[Node]:
        """A word has none."""
        value = self._frame.symbol(name)
        if isinstance(value, Whole):
            return [value.node]
        every = value.flat if isinstance(value, np.ndarray) else [value]
        return [node for node in every if isinstance(node, Node)]

    def cause(self, main: str) -> str:
        """The likely one, to follow "has no effect"; empty if none is known."""
        registry, frame = self._registry, self._frame
        if not frame.meets(condition := registry.condition_of(main)):
            return f" without `{condition}`"
        readers = [name for name in self._readers.get(main, ()) if name != main]
        if deaf := [name for name in readers if main in self._dropped(name)]:
            return f": at the deck's other values, {deaf[0]} does not depend on it"
        if followers := [name for name in readers if name in frame.supplied]:
            return f": it only sets {listed(followers)}"
        if not registry.parts:
            return ": no formula of the deck names it"
        lacking, given, conditions, options = [], [], [], []
        for name, words in self._would_read(main):
            if not frame.meets(condition := registry.condition_of(name)):
                conditions.append(f"`{condition}`")
            elif name in frame.supplied:
                given.append(name)
            else:
                asked = frame.not_given.get(name, ())
                lacking += [other for other in asked if repr(_last_word(other)) in words]
                options += [n for n in frame.uses.get(name, ()) if self._is_option(n, words)]
        if lacking:
            return f", probably since the deck gives no {' or '.join(sorted(set(lacking)))}"
        if given:
            return f", probably since the deck gives {listed(list(dict.fromkeys(given)))} itself"
        if readers:  # which are inputs with formulas, and as idle as this one
            return self.cause(readers[0])
        if options:
            return f", probably because of the option {' or '.join(sorted(set(options)))}"
        return f", and probably needs {conditions[0]}" if conditions else ""

    def _is_option(self, name: str, among: frozenset[str]) -> bool:
        quantity = self._registry.quantities.get(name)
        return bool(quantity and quantity.choices) and _last_word(name) in among

    def _would_read(self, main: str) -> list[tuple[str, frozenset[str]]]:
        """Each quantity whose code mentions it, with the other words of that function."""
        quantities, word = self._registry.quantities, _last_word(main)
        mentions = mentions_in(self._registry)
        # A part that has a quantity of this name means its own.
        rivals = tuple(
            n.removesuffix(word) for n in quantities if _last_word(n) == word and n != main
        )
        rivals = tuple(prefix for prefix in rivals if not main.startswith(prefix))
        return [
            (name, words)
            for name, quantity in quantities.items()
            if name != main and not name.startswith(rivals)
            for words in mentions.behind(quantity.formula)
            if word in words
        ]


def _all_arguments(branch: Node) -> tuple[Node, ...]:
    return branch.arguments


def _last_word(name: str) -> str:
    return name.rpartition(".")[2]

"""Connecting a bound deck to its analysis, as formulas where possible and else as a black box."""

import math
import re
from collections.abc import Callable, Mapping

import numpy as np

from harness.core.errors import DeckError, Faults, quoted
from harness.core.formatting import listed
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.deck.expressions import NAME
from harness.deck.schema import Deck
from harness.maths import Number
from harness.models.blackbox import BlackBox, Call, Calling, Reply, Runner
from harness.models.gradients import gradient_doubts
from harness.models.journal import Journal
from harness.models.loader import Model
from harness.models.mirror import MisledError, check_trace
from harness.models.python import ClassRunner, as_users_code, describe
from harness.models.recheck import recheck
from harness.models.registry.declarations import response
from harness.models.registry.frame import CycleError, Frame
from harness.models.reply import GRADIENTS
from harness.problem.binding import Binding, name_taken
from harness.problem.grid import lay_grid
from harness.problem.scope import Formula
from harness.problem.tracing import BlackBoxFrame, Graph

#: As the sample, it keeps the analysis from ever being called.
UNCALLED = Reply(error="the analysis was not called")


class Wiring:
    """Makes graphs of one deck. `graph` is the one whose free inputs are the deck's variables."""

    def __init__(
        self,
        deck: Deck,
        model: Model,
        binding: Binding,
        formulas: list[Formula],
        faults: Faults,
        sample: Reply | None = None,
        start: Array | None = None,
    ) -> None:
        """`formulas` are the deck's objectives and constraints, whose names are checked here.

        A black box's responses are learned from `sample`, or else from a call at the start.
        """
        self.scope, self.model, self._offered = binding.scope, model, sample
        self.grid = lay_grid(binding.variables, model.formats)
        #: Doubts about a black box's replies. They stand among the deck's notes too.
        self.warnings: list[str] = []
        self.box = self._new_box(model.runner) if model.runner else None
        #: False for a black box that could not be called, so its responses' names are not known.
        self.knows_names = True
        self.free = {variable.main: variable.size for variable in binding.variables}
        own = np.concatenate([[], *(variable.start for variable in binding.variables)])
        self.start = own if start is None else start
        self._binding, self._faults, self._place = binding, faults, deck.place
        self.sample, self._gradients_given = Reply(), deck.gradients_given
        named = [n for f in [*self.scope.formulas.values(), *formulas] for n in f.expression.names]
        self._used = {self.scope.registry.main_name(name) or name for name in named}

        if self.box:
            self._check_arguments()
            self._probe()
        for formula in [*self.scope.formulas.values(), *formulas]:
            self._check_names(formula)
        try:
            self.graph = self._trace()
            is_trusted = model.installed or sample is UNCALLED
            if model.code and not (self.box or is_trusted or faults.found):
                check_trace(model.code, self.graph.frame, self.graph.leaves, self.start.tolist())
        except (Exception, SystemExit) as error:  # using math, or a branch, can raise anything
            if self.box or model.code is None or isinstance(error, DeckError):
                raise
            self.warn(_untraced(error))
            self.box = self._new_box(ClassRunner(model.code))
            self._probe()
            self.graph = self._trace()
        if deck.gradients_given and not faults.found:
            self._check_gradients(deck)

    def _check_gradients(self, deck: Deck) -> None:
        remedy = "Return `gradients: {response: {input: slope}}`, or drop `gradients: given`."
        if self.model.analysis_class or not self.box:
            cause = "`gradients: given` is for a function or a program, and this deck has neither"
            self._faults.add(deck.place, f"{cause}. Drop it: formulas have exact derivatives.")
        elif self.sample.error:
            return
        elif not any(name.startswith(f"{GRADIENTS}.") for name in self.sample.values):
            self._faults.add(deck.place, f"the analysis returned no gradients. {remedy}")
        else:
            frame = self.graph.frame
            assert isinstance(frame, BlackBoxFrame) and isinstance(frame.call.operation, Call)
            for doubt in gradient_doubts(self.sample, frame.call.operation):
                self.warn(doubt)

    def _new_box(self, runner: Runner) -> BlackBox:
        box = BlackBox(runner, self.model.calls, self.warn, self.model.formats)
        if self._offered is UNCALLED:
            box.way = Calling(stand_in=lambda _: UNCALLED)
        return box

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)
        self._binding.notes.append(warning)

    def new_graph(self, free: Mapping[str, int | None]) -> Graph:
        return Graph(self.scope, free, self._new_frame)

    def _new_frame(self, supplied: Mapping[str, Callable[[], Number]]) -> Frame:
        if self.box is None:
            return Frame(self.scope.registry, supplied)
        frame = BlackBoxFrame(self.scope.registry, supplied, self.box, self._counts())
        frame.sample = self.sample
        return frame

    def _counts(self) -> set[str]:
        """The inputs that a black box gets as ints whenever they are whole."""
        fixed = self.scope.settings.items()
        small = {name for name, value in fixed if isinstance(value, float) and abs(value) < 1e6}
        whole = {
            v.main for v in self._binding.variables if v.integer or (v.discrete and not v.shape)
        }
        return small | whole | {name for name in self.scope.chosen if not self._is_array(name)}

    def _is_array(self, chosen: str) -> bool:
        return bool(self.scope.shape(self.scope.chosen[chosen].variable))

    def _trace(self) -> Graph:
        """Trace everything. A cycle is reported and broken, and tracing starts over."""
        while True:
            graph = Graph(self.scope, self.free, self._new_frame, self._faults)
            try:
                with as_users_code():
                    _ = graph.quantities, graph.analysis_checks
                    graph.numeric(self.scope.registry.limits)
                return graph
            except CycleError as cycle:
                self._break(cycle)
            except DeckError as error:
                raise DeckError(*self._faults.found, *error.faults) from None
            except RecursionError:
                if not self.scope.links and not self.scope.defines:
                    raise
                cause = "links, defines and responses refer to each other too deeply"
                self._faults.add(self._place, f"{cause}. Shorten the chain.")
                self._faults.raise_any()

    def _break(self, cycle: CycleError) -> None:
        remedy = "This analysis needs all its inputs before it gives any response."
        if self._binding.break_cycle(cycle, remedy if self.box else ""):
            return
        cause = f"the analysis computes these from each other: {cycle}"
        self._faults.add(self._place, f"{cause}. Give one of them under `inputs`.")
        self._faults.raise_any()

    def _probe(self) -> None:
        """Call the black box at the start, to learn its responses."""
        registry, is_class = self.scope.registry, self.model.analysis_class is not None
        if self._offered is UNCALLED:
            self.scope.is_unsized = self._is_response
        graph = self._trace()
        frame = graph.frame
        assert isinstance(frame, BlackBoxFrame)
        self.knows_names = is_class
        if self._faults.found:
            return
        # On a worker the journal is only a proxy, and the command has rechecked it.
        if isinstance(journal := self.model.journal, Journal) and self.box and not self._offered:
            recheck(journal, self.box.runner, self.scope.settings, self._used)
        tape = Tape([frame.call], graph.leaves)
        self.sample = self._offered or tape.run(self.start.tolist())[tape.outputs[0]]
        if is_class:
            return
        self.knows_names = not self.sample.error
        if ignored := [quoted(n) for n in self.sample.values if n in registry.quantities]:
            self.warn(
                f"The analysis gives a response with an input's name, which is ignored:"
                f" {listed(ignored)}. In the deck, such a name means the input. To use the"
                " response, rename it."
            )
        for name in [*self.sample.values, *self.sample.reasons]:
            if self._gradients_given and name.startswith(f"{GRADIENTS}."):
                continue
            if name in self.scope.defines:
                self._faults.add(self.scope.defines[name].place, name_taken(name))
            elif name not in registry.quantities:
                registry.quantities[name] = response()

    def _is_response(self, name: str) -> bool:
        quantity = self.scope.registry.quantities.get(name)
        if quantity is None:
            return bool(re.fullmatch(NAME, name)) and name not in self.scope.defines
        is_computed = bool(quantity.formula) and name not in self._binding.claims
        return is_computed or not quantity.settable

    def _check_arguments(self) -> None:
        for name, quantity in list(self.scope.registry.quantities.items()):
            if name in self._binding.claims or name in self.scope.private:
                continue
            if quantity.default is None:
                remedy = "Give it under `inputs`, `variables` or `links`."
                self._faults.add(self._place, f"the analysis needs {quoted(name)}. {remedy}")
            elif isinstance(quantity.default, float) and math.isnan(quantity.default):
                del self.scope.registry.quantities[name]
        for link in self.scope.links.values():
            self._check_names(link)

    def _check_names(self, formula: Formula) -> None:
        for name in formula.expression.names:
            if not (self.knows_names or self.scope.knows(name) or name in self.scope.unreadable):
                self.scope.registry.quantities[name] = response()
            with self._faults.at(formula.place):
                self.scope.resolve(name)


def _untraced(error: BaseException) -> str:
    cause = describe(error).rstrip(".")
    if isinstance(error, MisledError):
        cause = f"{error} comes out otherwise on symbols than on numbers"
    return (
        f"The class could not be traced ({cause}). So it is called as a black box, which is slower"
        " and has no exact derivatives. Mend that line, or write it with `harness.maths`."
    )

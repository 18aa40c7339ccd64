"""An analysis's parts at one design, for what they draw and say."""

import re

import numpy as np

from harness.core.errors import EvaluationError
from harness.core.formatting import as_typed, number
from harness.maths import Number
from harness.models.python import as_users_code
from harness.models.registry.frame import Frame
from harness.problem.formulation import Formulation
from harness.problem.values import Values

#: A name, or a name and a number that is in its unit.
_PLACEHOLDER = re.compile(r"\{([\w.]+)(?:=(-?\d[\d.]*(?:e[-+]?\d+)?))?\}")


class KnownFrame(Frame):
    """Gives an analysis's parts the values of one design, which are not computed again."""

    def __init__(self, formulation: Formulation, values: Values) -> None:
        self._formulation, self._scope, self._known = formulation, formulation.scope, values
        super().__init__(self._scope.registry, formulation.graph.frame.supplied)

    def value(self, name: str) -> Number:
        if failure := self._known.failures.get(name):
            raise EvaluationError(str(failure))
        if self.registry.quantities[name].choices:
            return self._known[name]
        return self._scope.unit(name)[1].backward(self._known[name])

    def requested(self, name: str) -> bool:
        return name not in self._scope.unrequested

    def unavailable(self, reason: str) -> Number:
        raise EvaluationError(reason)

    def named_in(self, prefix: str, text: str) -> list[str]:
        """The quantities that a part's text names in braces."""
        found = _PLACEHOLDER.findall(text)
        return [self.registry.nearest(prefix, name) for name, typed in found if not typed]

    def filled(self, prefix: str, text: str) -> str:
        """The text with a value and unit for each name in braces; "" if any has no value."""
        names = self.named_in(prefix, text)
        if not all(name in self._known or self._is_option(name) for name in names):
            return ""

        def shown(found: re.Match[str]) -> str:
            name = self.registry.nearest(prefix, found[1])
            if found[2] is None:
                return self._in_words(name)
            value = self._scope.unit(name)[1].forward(float(found[2]))
            return as_typed(value, self._formulation.unit_of_name(name))

        return _PLACEHOLDER.sub(shown, text)

    def _is_option(self, name: str) -> bool:
        return bool(self.registry.quantities[name].choices)

    def _in_words(self, name: str) -> str:
        if self._is_option(name):
            return number(self.value(name))
        value = np.asarray(self._known[name]).tolist()
        return as_typed(value, self._formulation.unit_of_name(name))

    def assumptions(self) -> dict[str, list[str]]:
        """What the analysis took for granted, each with the quantities whose values it states."""
        used, found = self._formulation.quantities_used(), {}
        for prefix, assumption in self.in_force(self.registry.assumptions):
            about = {self.registry.nearest(prefix, name) for name in assumption.about}
            if about and used.isdisjoint(about):
                continue
            try:
                with as_users_code():
                    text = assumption.words(self.part(prefix))
            except EvaluationError:
                continue
            if words := self.filled(prefix, text):
                found[f"{prefix[:-1]}: {words}" if prefix else words] = self.named_in(prefix, text)
        return found

"""The quantities that a study is asked to show."""

from collections.abc import Sequence

from harness.core.errors import DeckError, Faults, Place, quoted
from harness.core.formatting import element_names
from harness.core.graph.lookups import shape_of
from harness.core.graph.node import Node
from harness.core.graph.tape import Tape
from harness.deck.expressions import parse
from harness.maths import Number
from harness.problem.formulation import Formulation
from harness.problem.tracing import Graph, elements

SHOW = Place("show")

#: A name, with the element's index for a vector; its unit; and its symbol.
Quantity = tuple[str, str, Node]


def by_element(name: str, unit: str, symbol: Number) -> list[Quantity]:
    names = element_names(name, shape_of(symbol))
    return [(each, unit, node) for each, node in zip(names, elements(symbol), strict=True)]


def quantities(formulation: Formulation, graph: Graph, texts: Sequence[str]) -> list[Quantity]:
    """Of names or expressions, each taken once."""
    faults, found = Faults(), []
    own = {f.expression.text: f.expression for f in formulation.formulas[:1]}  # such as a fit's sum
    for text in dict.fromkeys(texts):
        with faults.at(SHOW):
            expression = own.get(text) or parse(text)
            for name in expression.names:
                formulation.scope.resolve(name)
            symbol = graph.expression(expression)
            if missing := Tape(elements(symbol), graph.leaves).missing:
                raise DeckError(f"{quoted(text)} cannot be computed: {missing[0].remedy}")
            found += by_element(text, formulation.unit_of(expression), symbol)
    faults.raise_any()
    return found

"""The name and options of the search on surrogates, which is in `harness.optimize.surrogates`."""

from harness.core.errors import DeckError
from harness.core.graph.operations import Array
from harness.strategies.interface import NumericProblem, Strategy
from harness.strategies.slsqp import Slsqp

#: Past these many variables of a black box, the surrogates' algebra takes seconds for each call.
MOST_FITTED = 200


class Approximate(Strategy):
    name = "approximate"
    own_words = ("max_iterations", "tolerance")
    patience = Slsqp.patience

    def check(self) -> None:
        if self.bare:
            cause = "approximate is the harness's own search, so it cannot run `bare`"
            raise DeckError(f"{cause}. Leave that out.")

    def solve(self, problem: NumericProblem, iterations: int) -> Array:
        """Formulas are their own surrogate, so this is the solver that works on one."""
        return Slsqp(tolerance=self.tolerance).solve(problem, iterations)

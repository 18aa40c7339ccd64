"""A dear limit that the analysis imposes is left out of the solves, and yet obeyed."""

import pytest
from posing import by_name, solve, whole

from harness import Analysis, Input, limit, response


class Stack(Analysis):
    n = Input("", "a count")
    x = Input("", "a size")
    most = Input("", "the greatest size")

    @response("")
    def cost(self):
        """Least at n = 4.3 and x = n."""
        return (self.n - 4.3) ** 2 + 2 * (self.x - self.n) ** 2

    @limit("", max="most")
    def fits(self):
        """x, in many steps."""
        return sum((self.x + k) / 50 for k in range(50)) - 24.5


def stack(most):
    variables = {"n": whole(-900_000, 900_000, 1), "x": {"start": 1, "min": 0, "max": 20}}
    return {"analysis": Stack, "inputs": {"most": most}, "variables": variables, "minimize": "cost"}


@pytest.mark.parametrize("most", [9, 4.5, 4.1, 2.6])
def test_the_best_three_obey_it_wherever_it_begins_to_hold(most):
    def cost(n):
        return (n - 4.3) ** 2 + 2 * (min(n, most) - n) ** 2

    result = solve(stack(most) | {"best": 3})
    assert (result.status, result.search.method) == ("optimal", "branch and bound")
    expected = sorted(map(cost, range(1, 10)))[:3]
    assert [each.objective for each in result.candidates] == pytest.approx(expected)
    assert ("fits" in by_name(result.constraints)) is (most < 3)  # it is shown only if it holds


def test_the_relaxed_design_obeys_it_too():
    # With x = 2.6, the slope 2(n - 4.3) + 4(n - 2.6) vanishes at n = 19/6.
    assert solve(stack(2.6)).relaxed.variables == pytest.approx({"n": 19 / 6, "x": 2.6})


def test_no_design_is_feasible_if_only_it_is_broken():
    result = solve(stack(-1))
    assert (result.status, result.conflict) == ("infeasible", ["fits"])

"""The further starts that `auto` takes on its own."""

import pytest
from posing import as_function, deck, solve

#: Its minima are the outer roots of 4x³ - 4x + 1/4.
WELLS, BETTER, WORSE = deck("(x^2 - 1)^2 + x/4", x=(1.1, -2, 2)), -1.029896, 0.967149


def test_auto_returns_the_best_optimum_and_marks_the_decks_own():
    result = solve(WELLS)
    assert result.variables["x"] == pytest.approx(BETTER, abs=1e-6)
    found = [(optimum.variables["x"], optimum.from_start) for optimum in result.optima]
    assert found == [(pytest.approx(BETTER), False), (pytest.approx(WORSE), True)]


@pytest.mark.parametrize(
    ("problem", "strategy"),
    [(WELLS, "slsqp"), (WELLS | {"starts": 1}, None), (as_function(WELLS), None)],
)
def test_a_named_strategy_one_start_and_a_black_box_stay_local(problem, strategy):
    assert solve(problem, strategy).variables["x"] == pytest.approx(WORSE, abs=1e-2)


def test_a_deck_with_one_optimum_is_not_searched_for_long():
    bowl = deck("(x - 1)^2 + (y - 2)^2", x=(0, -5, 5), y=(0, -5, 5))
    result = solve(bowl)
    assert result.optima == []
    assert "8 other starts found none better" in result.message

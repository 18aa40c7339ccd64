import pytest
from posing import deck, solve, whole


@pytest.mark.parametrize(
    ("goal", "limits", "variables", "best"),
    [
        ("if(q >= 100, 8, 10) * q", {"q": {"min": 85}}, {"q": (90, 0, 200)}, 800),
        ("if(q > 100, 8, 10) * q", {"q": {"min": 85}}, {"q": (150, 0, 200)}, 800),
        ("if(x > 0, 5 + x, 0) + 2 * y", {"x + y": {"min": 4}}, {"x": (3, 0, 9), "y": (3, 0, 9)}, 8),
        ("x", {"floor(x)": {"min": 3}}, {"x": (5.5, 0, 10)}, 3),
        ("-x", {"3 * ceil(x)": {"max": 20}}, {"x": (1.5, 0, 10)}, -6),
        ("2 * ceil(100 / x) + x", {}, {"x": (45, 1, 50)}, 14 + 100 / 7),
        ("x * y", {"round(x) * y": {"min": 10}}, {"x": (4, 1, 10), "y": (4, 1, 10)}, 7.5),
        ("mod(x, 3) + x / 10", {}, {"x": (7, 1, 10)}, 0.3),
        ("if(x < 0, 3 - x, floor(sqrt(x)) + (x - 5)^2)", {}, {"x": (-2, -5, 9)}, 2),
    ],
)
def test_the_best_piece_of_a_formula_that_steps_is_found(goal, limits, variables, best):
    result = solve(deck(goal, limits, **variables))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-7))


def test_a_design_at_the_edge_of_a_step_is_warned_of_unless_it_prints_whole():
    assert "tip it over" in solve(deck("2 * ceil(100 / x) + x", x=(45, 1, 50))).warnings[0]
    assert not solve(deck("if(q >= 100, 8, 10) * q", q=(90, 85, 200))).warnings


@pytest.mark.parametrize("step", ["3 * floor(n / 7)", "40 * mod(n, 13)", "if(n == 77, -900, 0)"])
def test_a_step_of_a_whole_number_does_not_mislead_the_bounds(step):
    goal = f"{step} + (n - 500)^2 / 1000 + (x - n / 100)^2"
    plain = {
        "3": lambda n: 3 * (n // 7),
        "4": lambda n: 40 * (n % 13),
        "i": lambda n: -900 * (n == 77),
    }
    best = min(plain[step[0]](n) + (n - 500) ** 2 / 1000 for n in range(321))
    result = solve(deck(goal, n=whole(0, 320, 5), x=(1, 0, 20)))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))


def test_steps_of_several_whole_numbers_that_cannot_all_be_tried_are_not_called_optimal():
    goal = "mod(a * b, 97) + (x - a / b)^2"
    result = solve(deck(goal, a=whole(1, 900, 50), b=whole(1, 900, 50), x=(1, 0, 9)))
    assert (result.status, result.search.complete) == ("feasible", False)

"""What the figures show, against closed forms."""

import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex

from harness.reports.plots import curves, maps, style
from harness.reports.plots.output import save_plot
from harness.results.comparison import Comparison, Contest, Entry, Trial
from harness.results.sweep import Axis, Boundary, Column, Sweep
from harness.studies.compare import plots as comparisons


def square(count, objective, limited):
    """Over -2 to 2 twice, with each of `limited` at most 1."""
    span = np.linspace(-2, 2, count)
    x, y = np.meshgrid(span, span, indexing="ij")
    goal, everywhere = Column("goal", "", objective(x, y)), np.full(x.shape, True)
    limits = [Boundary(name, "", "max", formula(x, y), 1.0) for name, formula in limited.items()]
    axes = [Axis("x", "", span), Axis("y", "", span)]
    flags = everywhere, ~everywhere, everywhere
    return Sweep("", axes, [goal], goal, "minimize", limits, *flags, held={})


def rendered(draw, *arguments):
    with style.styled():
        figure = draw(*arguments)
        FigureCanvasAgg(figure).draw()
    return figure


def test_the_map_tints_what_is_feasible_and_draws_its_edge():
    limited = {"disk": lambda x, y: x**2 + y**2, "wall": lambda x, y: 2 * x}
    sweep = square(81, lambda x, y: np.where(y > 1.5, np.nan, 0.0), limited)
    figure = rendered(maps.design_map, sweep, None)
    axes, pixels = figure.axes[0], np.asarray(figure.canvas.buffer_rgba())[::-1]

    def color(*point):
        column, row = axes.transData.transform(point).astype(int)
        return to_hex(pixels[row, column] / 255)

    assert color(-0.7, 0) == color(0, 0.7) == style.FEASIBLE
    assert color(0.8, 0) == color(-1.5, -1.5) == "#ffffff"
    assert color(-1.5, 1.8) not in ("#ffffff", style.FEASIBLE)
    x, y = axes.lines[1].get_xydata().T
    assert np.hypot(x, y) == pytest.approx(1, abs=1e-3)
    # It runs counterclockwise, and a negative angle puts the ticks on its right: outside.
    assert (x[:-1] * y[1:] - x[1:] * y[:-1]).sum() == pytest.approx(2 * np.pi, rel=1e-2)


def test_labels_keep_apart_and_limits_left_out_are_counted():
    random = np.random.default_rng(3)
    slopes = random.uniform(0.7, 1.5, (20, 1)) * np.exp(1j * random.uniform(0, 6.3, (20, 1)))
    limited = {f"_{at}": lambda x, y, s=s: s.real * x + s.imag * y for at, s in enumerate(slopes)}
    figure = rendered(maps.design_map, square(41, np.hypot, limited), None)
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) > 16
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    names = [text.get_text() for text in figure.legends[0].get_texts()]
    assert sum(name.startswith("_") for name in names) == 16
    assert names[-1] == "Not drawn: 4 more limits"


def test_a_million_points_make_a_small_file(tmp_path):
    sweep = square(1000, np.hypot, {"wave": lambda x, y: y + np.sin(3 * x)})
    save_plot(tmp_path / "map.svg", "", lambda: maps.design_map(sweep, None))
    assert (tmp_path / "map.svg").stat().st_size < 200_000


def test_a_long_curve_keeps_its_peak():
    values = np.zeros(100_000)
    values[31_337] = 5
    axis = Axis("x", "", np.arange(100_000.0))
    points = rendered(curves.curves, axis, [Column("y", "", values)]).axes[0].lines[0].get_xydata()
    assert len(points) < 5000
    assert points[points[:, 1].argmax()].tolist() == [31_337, 5]


@pytest.mark.parametrize("formula", [np.exp, np.negative, lambda x: 1e9 + x / 100, np.reciprocal])
def test_contours_spread_over_the_map(formula):
    values = formula(np.linspace(0.01, 30, 1000))
    levels = maps.contour_levels(values)
    assert np.histogram(values, [-np.inf, *levels, np.inf])[0].max() < 350
    assert len(set(style.PlainNumbers().format_ticks(list(levels)))) == len(levels)


def test_performance_profiles_follow_dolan_and_more():
    def trial(cost):
        if isinstance(cost, str):
            return Trial(0, cost, "", evaluations=1)
        return Trial(0, "optimal", "", success=True, evaluations=cost)

    table = [(10, 20), (40, 10), ("infeasible", 7), ("crashed", "feasible"), (5, "not run")]
    decks = [
        Contest(*"ddf", "minimize", "", 0, [Entry("", None, [trial(c)], 0) for c in costs])
        for costs in ((*row, "unavailable") for row in table)
    ]
    figure = rendered(comparisons.performance_profiles, Comparison(["_a", "$b$", "c"], 1, decks))
    first, second = (line.get_xydata()[:-1].tolist() for line in figure.axes[0].lines)
    assert first == [[1, 25], [4, 50]]
    assert second == [[1, 50], [2, 75]]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_a", "$b$"]

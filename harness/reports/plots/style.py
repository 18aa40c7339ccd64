"""The look that all figures share."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.rcsetup import cycler
from matplotlib.textpath import text_to_path

from harness.core.formatting import number
from harness.core.units import pretty
from harness.reports.console import printable

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#4d4d4d")
BLUE, RED = COLORS[:2]
INK, MUTED, FAINT, FEASIBLE = "#1f2933", "#66717e", "#e3e7eb", "#d7ebf7"
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vPX"
#: In inches.
WIDTH = 7.2
#: The characters that fit across a figure in a legend.
_LEGEND_LINE = 96
_SMALL = 8.5

_SETTINGS: dict[str, Any] = {
    "font.size": 9.5,
    "text.parse_math": False,  # a dollar sign in a title is a dollar sign
    "svg.fonttype": "none",
    "svg.hashsalt": "pycopes",
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.hspace": 0.06,
    "figure.constrained_layout.wspace": 0.04,
    "grid.color": FAINT,
    "grid.linewidth": 0.5,
    "hatch.linewidth": 0.5,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.columnspacing": 1.3,
    **dict.fromkeys(("legend.fontsize", "xtick.labelsize", "ytick.labelsize"), _SMALL),
    **dict.fromkeys(("text.color", "axes.labelcolor"), INK),
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), MUTED),
}


@contextmanager
def styled() -> Iterator[None]:
    """Make and save figures in here. The user's own matplotlibrc has no say."""
    quiet = warnings.catch_warnings(action="ignore", category=UserWarning)  # as of missing glyphs
    with matplotlib.style.context(["default", _SETTINGS]), np.errstate(all="ignore"), quiet:
        yield


class _NotebookFigure(Figure):
    """A notebook shows a plain Figure only once pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        with styled():
            self.savefig(buffer := io.BytesIO(), format="png", dpi=110, bbox_inches="tight")
        return buffer.getvalue()


def new_figure(height: float) -> Figure:
    return _NotebookFigure((WIDTH, height), layout="constrained")


def panels(count: int, alone: float, each: float) -> tuple[Figure, list[Any]]:
    """Axes two to a row. `alone` is the height of a single one, and `each` that of a row."""
    rows, columns = -(-count // 2), min(count, 2)
    figure = new_figure(alone if count == 1 else rows * each)
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def shades(count: int, lightest: float, darkest: float) -> Any:
    """Blues for an ordered set of bands or lines."""
    return matplotlib.colormaps["Blues"](np.linspace(lightest, darkest, count))


def series(index: int) -> dict[str, Any]:
    """The look of one line among several. They differ in more than colour, for print."""
    dashes = _DASHES[index % len(_DASHES)]
    return {"color": COLORS[index % len(COLORS)], "linestyle": dashes}


def marker(index: int) -> str:
    return _MARKERS[index % len(_MARKERS)]


def shortened(words: str, most: int) -> str:
    """One line that keeps both ends, since names often differ only at their end."""
    line = printable(" ".join(words.split()))
    return line if len(line) <= most else f"{line[: most - most // 2 - 1]}…{line[-(most // 2) :]}"


def labelled(name: str, unit: str = "", width: int = 70) -> str:
    """A name and its unit, on two lines at most."""
    words = shortened(name, 2 * width - 16) + (f" ({pretty(unit)})" if unit else "")
    return textwrap.fill(words, width, break_on_hyphens=False)


class PlainNumbers(ticker.Formatter):
    """Whole values on every tick, with no offset or power in a corner to overlook."""

    def __call__(self, value: float, position: int | None = None) -> str:
        return self.format_ticks([value])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        largest = max(map(abs, values), default=0)
        if 1e4 <= largest < 1e9 and all(abs(value - round(value)) < 1e-6 for value in values):
            return [f"{round(value):,}".replace("-", "−") for value in values]
        for digits in range(6, 16):
            labels = [number(float(value), digits).replace("-", "−") for value in values]
            if len(set(labels)) == len(set(values)):
                break
        return labels


class _Decades(ticker.LogLocator):
    """With 2 and 5 between them, where they are few."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        self.set_params(subs=(1, 2, 5) if vmax < 200 * vmin else (1,))
        return super().tick_values(vmin, vmax)


def name_axis(axis: Any, name: str, unit: str = "", width: int = 70) -> None:
    axis.set_label_text(labelled(name, unit, width))
    axis.set_major_formatter(PlainNumbers())
    axis.set_minor_formatter(ticker.NullFormatter())
    if axis.get_scale() == "linear":
        axis.set_major_locator(ticker.MaxNLocator(6 if width > 40 else 4, steps=[1, 2, 5, 10]))
    elif axis.get_scale() == "log":
        axis.set_major_locator(_Decades())


def spans_decades(values: Any, factor: float = 100) -> bool:
    """Whether a logarithmic scale shows these values better."""
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    return bool(known.size and known.min() > 0 and known.max() > factor * np.quantile(known, 0.25))


def ignore_rounding(axes: Any) -> None:
    """A value that is constant but for rounding errors should look so."""
    low, high = axes.dataLim.intervaly
    if 0 < high - low < 1e-7 * abs(high):
        axes.set_ylim(high - 0.05 * abs(high), high + 0.05 * abs(high))


def name_values(axes: Any, name: str, unit: str, width: int = 70) -> None:
    """Call it after plotting. The name goes above the axes, where it is read more easily."""
    ignore_rounding(axes)
    name_axis(axes.yaxis, "", "", width)
    axes.set_title(labelled(name, unit, width))


def in_sight(level: Any, values: Any) -> bool:
    """A limit far from the curve would flatten it."""
    known = values[np.isfinite(values)]
    if not known.size:
        return False
    reach = max(3 * np.ptp(known), 0.3 * abs(known).max())
    return bool(((level > known.min() - reach) & (level < known.max() + reach)).any())


def add_legend(figure: Figure, entries: Sequence[tuple[Any, str]], **options: Any) -> None:
    """Below the axes, where it hides nothing. The figure grows to make room."""
    if not entries:
        return
    names = [shortened(name, _LEGEND_LINE) for _, name in entries]
    font = FontProperties(size=_SMALL)
    points = [text_to_path.get_text_width_height_descent(name, font, False)[0] for name in names]
    for columns in range(min(5, len(names)), 0, -1):
        # A handle and the gaps take about five times the font's size.
        if sum(max(each) + 5 * _SMALL for each in np.array_split(points, columns)) <= 72 * WIDTH:
            break
    handles = [handle for handle, _ in entries]
    # Matplotlib would drop a label that starts with an underscore, so the names go in afterwards.
    legend = figure.legend(
        handles,
        ["-"] * len(names),
        loc="outside lower center",
        ncols=columns,
        labelspacing=0.6,
        **options,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
    figure.set_figheight(figure.get_figheight() + 0.2 * -(-len(names) // columns))

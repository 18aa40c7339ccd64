"""The figures of the loaded contact."""

from typing import Any

import numpy as np

from analyses.cylindrical.loaded_contact import each_step
from analyses.cylindrical.slices import FACE, ROLLS, SlicedPair, settle
from analyses.gearing.figures import CONTACT, INK
from analyses.gearing.parts import Facet
from harness import figure

#: A Harris map's loads, in percent of the highest.
_HARRIS_LOADS = (0, 20, 40, 60, 80, 100, 120)
#: As a share of the highest load, one that only brings the flanks together.
_FIRST_TOUCH = 1e-6
_MOST_CURVES = 6
_DASHES = ("-", "--", "-.", ":")
#: Two mesh cycles, so that what happens at the start of one is seen whole.
_CYCLES = np.r_[ROLLS, ROLLS + 1, 2]
_ROLL_LABEL = "Roll, in base pitches from where a pair of teeth enters at the middle of the face"


def _error_curve(pair: SlicedPair) -> Any:
    return np.resize(settle(pair).approach, len(_CYCLES))


class ContactFigures(Facet):
    """They are drawn for a deck that asks for the loaded contact, or that modifies the flanks."""

    def _loaded_steps(self) -> list[tuple[int, SlicedPair]]:
        """Each with its position in the deck's lists, from the highest load down."""
        amounts = "crowning", "helix_slope", "misalignment"
        modified = any(member.states("tip_relief") for member in (self.pinion, self.gear))
        if not (self.requested("transmission_error") or modified or any(map(self.given, amounts))):
            self.unavailable("")
        pairs = [SlicedPair(*values) for values in each_step(*self.sliced_pair)[1]]
        if not (steps := [(at, pair) for at, pair in enumerate(pairs) if pair.load]):
            self.unavailable("the teeth carry no load")
        return sorted(steps, key=lambda each: -each[1].load)

    @figure(y="uin")
    def _transmission_error_curves(self, axes: Any) -> None:
        """Transmission error over the mesh cycle.

        How far the driven gear lags along the line of action, about its mean, over two cycles. A
        flat line is quiet. Of many loads, six from the highest to the lowest are shown.
        """
        steps = self._loaded_steps()
        shown = np.unique(np.linspace(0, len(steps) - 1, _MOST_CURVES).round().astype(int))
        for order, (at, pair) in enumerate(steps[each] for each in shown):
            curve, share = _error_curve(pair), 100 * pair.load / steps[0][1].load
            label = f"Step [{at}], at {share:.0f} % of the highest load"
            axes.plot(_CYCLES, curve - curve[:-1].mean(), _DASHES[order % 4], label=label)
        axes.set(xlim=(0, 2), xlabel=_ROLL_LABEL, ylabel="Error about its mean")
        if len(steps) > 1:
            axes.legend()

    @figure(y="uin")
    def _harris_map(self, axes: Any) -> None:
        """Harris map.

        The transmission error at shares of the highest load, with that load's misalignment. It is
        zero where perfect involutes would touch. The flattest line is at the load that the relief
        suits.
        """
        pair = self._loaded_steps()[0][1]
        for percent in _HARRIS_LOADS:
            curve = _error_curve(pair._replace(load=pair.load * max(percent / 100, _FIRST_TOUCH)))
            color, width = (CONTACT, 1.8) if percent == 100 else (INK, 1.0)
            axes.plot(_CYCLES, curve, color=color, linewidth=width)
            beside = {"xytext": (4, 0), "textcoords": "offset points", "va": "center"}
            axes.annotate(f"{percent} %", (2, curve[-1]), color=color, fontsize=8.5, **beside)
        axes.set(xlim=(0, 2), xlabel=_ROLL_LABEL, ylabel="Transmission error")
        axes.invert_yaxis()

    @figure(x="in", y="in")
    def _contact_pattern(self, axes: Any) -> None:
        """Contact pattern.

        Hertz stress on the pinion's flank, over one helix at the highest load. The end on the right
        enters the mesh first, and white is out of contact. Where the colour reaches the top or the
        bottom, the corner of a tip touches too, at a stress that this model cannot give.
        """
        at, pair = self._loaded_steps()[0]
        teeth, place = settle(pair), np.linspace(0, pair.contact_ratio, 241)[:, None]
        stress = np.sqrt(np.maximum(teeth.pressure(place, teeth.closure_at(place, FACE)), 0))
        sizes = np.broadcast_arrays(*self.sliced_pair, self.face_width, self.base_pitch)
        face, pitch = (each.flat[at] for each in sizes[-2:])
        across, along = self.driving_sense * FACE * face / self.helices, place[:, 0] * pitch
        levels = np.r_[1, 10:101:10]
        shades = axes.contourf(across, along, 100 * (stress / stress.max()), levels, cmap="YlOrRd")
        row, column = np.unravel_index(stress.argmax(), stress.shape)
        peak = {"color": "white", "markeredgecolor": INK, "markersize": 6, "clip_on": False}
        axes.plot(across[column], along[row], "o", label="Highest stress", **peak)
        axes.figure.colorbar(shades, ax=axes, label="% of the highest stress")
        axes.set(xlabel="From the middle of the face", ylabel="Roll, from the root to the tip")
        axes.grid(visible=False)
        axes.legend()

"""The figures that gear pairs add to a run's page."""

import contextlib
from typing import Any

import numpy as np

from analyses.gearing.outline import Placed, Wheel, at_deepest_overlap
from harness import EvaluationError, Number, Part, figure

#: The edge and the fill of the pinion, then of the gear.
METALS = (("#0b5c8f", "#c9e0f0"), ("#8a6200", "#f6e6bd"))
INK, CONTACT, OVERLAP = "#39424c", "#c2410c", "#d4006a"
CENTER_LINE = {"color": INK, "linewidth": 0.6, "linestyle": (0, (10, 3, 2, 3))}
#: With more teeth than this, a whole gear is a blur.
MOST_TEETH = 1500
#: Near a base circle the stress has no end, so the axis stops at this many times the least.
_TALLEST = 4


def metal(index: int, teeth: float, name: str = "") -> dict[str, Any]:
    """How to fill the pinion (0) or the gear (1)."""
    edge, face = METALS[index]
    name = f"{name or ('Pinion', 'Gear')[index]}, {teeth:.5g} teeth"
    return {"edgecolor": edge, "facecolor": face, "linewidth": 0.8, "label": name}


def to_scale(axes: Any, x_label: str, y_label: str) -> None:
    axes.set(aspect="equal", xlabel=x_label, ylabel=y_label)
    axes.grid(visible=False)


class PathFigure(Part):
    """For a pair whose pinion has a `flank`. Points are the pinion's radii of curvature."""

    pinion: Any
    gear: Any
    contact_stress: Any
    #: The name of the curve where the load is not shared in steps.
    load_basis = "One pair alone"

    def pitch_point_on_path(self) -> float:
        raise NotImplementedError

    def path_stress(self, points: Number) -> Number:
        """The Hertz stress under the whole static load."""
        raise NotImplementedError

    def shares_load_in_steps(self) -> bool:
        """Whether teeth take up and shed their load all at once, as spur teeth do."""
        return True

    @figure(x="in", y="psi")
    def _stress_along_path(self, axes: Any) -> None:
        """Contact stress along the path of contact.

        Hertz stress under the static load, with no rating factors, from where contact starts at
        the pinion's root to where it ends at the pinion's tip. The rated stress has the analysis's
        own load, factors and point of contact. Of several loads, the highest is shown.
        """
        flank, middle = self.pinion.flank, self.pitch_point_on_path()
        if not flank.tip > flank.start:
            self.unavailable("the teeth do not reach each other")
        pitches = flank.base_pitch * np.arange(1, flank.contact_ratio)
        changes = np.add.outer(np.r_[flank.start + pitches, flank.tip - pitches], [-1e-9, 1e-9])
        points = np.union1d(np.linspace(flank.start, flank.tip, 200), changes)
        along, alone = points - middle, self.path_stress(points)
        if not np.isfinite(alone).any():
            self.unavailable("the teeth interfere along the whole path")
        stress, name, color = alone, self.load_basis, METALS[0][0]
        if self.shares_load_in_steps() and len(pitches):
            gaps = np.array([points - flank.start, flank.tip - points])
            name = "Load shared equally among the pairs in contact"
            stress = alone / np.sqrt(1 + (gaps // flank.base_pitch).sum(axis=0))
            axes.plot(along, alone, "--", color=color, linewidth=0.9, label="One pair alone")
        axes.plot(along, stress, color=color, label=name)
        axes.fill_between(along, stress, color=METALS[0][1], alpha=0.5, linewidth=0)
        top = min(np.nanmax(alone), _TALLEST * np.nanmin(alone))
        with contextlib.suppress(EvaluationError):  # a deck need not give all that a rating takes
            rated = np.max(self.contact_stress)
            axes.axhline(rated, color=CONTACT, linewidth=1, label="contact_stress, as rated")
            top = max(top, rated)
        if (lost := ~np.isfinite(alone)).any():
            shade = {"color": "0.88", "linewidth": 0, "label": "Interference"}
            axes.fill_between(along, 2 * top, where=lost, **shade)
        axes.axvline(0, **CENTER_LINE)
        axes.set(ylim=(0, 1.1 * top), xlabel="Distance past the pitch point", ylabel="Hertz stress")
        axes.legend()


class MeshDrawings(Part):
    """For a pair on parallel shafts."""

    pinion: Any

    def wheels(self) -> tuple[Wheel, Wheel]:
        raise NotImplementedError

    def fill_of(self, index: int, teeth: float) -> dict[str, Any]:
        return metal(index, teeth)

    @figure(x="in", y="in")
    def _whole_gears(self, axes: Any) -> None:
        """The gears, to scale.

        The transverse section, without hubs or bores. Where a number of teeth is not whole, the
        last tooth is cut short on the side away from the mesh.
        """
        most = max(wheel.teeth for wheel in self.wheels())
        if getattr(self.pinion.mate, "is_rack", False):
            self.unavailable("")
        if most > MOST_TEETH:
            self.unavailable(f"a gear of {most:.0f} teeth is too fine to draw whole")
        pair = at_deepest_overlap(*self.wheels())
        for index, placed in enumerate(pair):
            wheel = placed.wheel
            across, along = placed.outline(np.pi, 3 if wheel.teeth > 70 else 6)
            # Laid on its side, with the pinion's shaft at the origin, the pair fits a page.
            x, y, shaft = along - pair[0].center, -across, placed.center - pair[0].center
            style = metal(index, wheel.teeth) | {"linewidth": 0.5}
            if wheel.internal:
                turn = np.linspace(-np.pi, np.pi, 181)
                rim = wheel.root_radius + 3 * wheel.module
                edge = shaft + rim * np.cos(turn), rim * np.sin(turn)
                axes.fill(*edge, zorder=0.6, **style)
                style |= {"facecolor": "white", "label": None, "zorder": 0.8}
            axes.fill(x, y, **style)
            axes.plot(shaft, 0, "+", color=METALS[index][0], markersize=9)
        across, along, _ = pair.overlap()
        mark_overlap(axes, along - pair[0].center, -across)
        to_scale(axes, "Along the line of centers", "Across")
        axes.legend()

    @figure(x="in", y="in")
    def _teeth_in_mesh(self, axes: Any) -> None:
        """The teeth in mesh, to scale.

        Involutes and fillets as the rack tool generates them, in the transverse section. The
        pinion, below, drives to the right. Dots mark the contacts at this instant. Teeth that
        overlap are shown where they overlap most, and marked.
        """
        pair = at_deepest_overlap(*self.wheels())
        pinion, flank = pair[0].wheel, self.pinion.flank
        angle = np.arccos(pinion.base_radius / pinion.working_radius)
        middle = pinion.working_radius * np.sin(angle)
        path = np.array([flank.start, flank.tip]) - middle
        width = max(7.5 * pinion.module, 1.3 * abs(path).max())
        for index, placed in enumerate(pair):
            _draw_sector(axes, placed, index, width, self.fill_of(index, placed.wheel.teeth))
        line = np.array([np.cos(angle), np.sin(angle)])
        axes.plot(*np.outer(line, [-2 * width, 2 * width]), color=CONTACT, linewidth=0.5)
        if path[1] > path[0]:
            axes.plot(*np.outer(line, path), color=CONTACT, linewidth=2, label="Path of contact")
            first = path[0] + (pair.turn * pinion.base_radius - path[0]) % flank.base_pitch
            contacts = np.outer(line, np.arange(first, path[1], flank.base_pitch))
            axes.plot(*contacts, "o", color=CONTACT, markeredgecolor="white", markersize=6)
        mark_overlap(axes, *pair.overlap()[:2])
        axes.set(xlim=(-width, width), ylim=(-0.5 * width, 0.45 * width))
        to_scale(axes, "Across", "Along the line of centers")
        axes.legend()


def mark_overlap(axes: Any, x: Number, y: Number) -> None:
    if len(x):
        axes.plot(x, y, ".", color=OVERLAP, markersize=5, zorder=4, label="Overlap: the teeth jam")


def _draw_sector(axes: Any, placed: Placed, index: int, width: float, fill: dict[str, Any]) -> None:
    """As much of a gear as shows within `width` of the pitch point."""
    wheel = placed.wheel
    reach = min(np.pi, 2 * width / wheel.working_radius)
    turn = np.linspace(reach, -reach, 121)
    x, y = placed.outline(reach, 14)
    if wheel.internal or reach < np.pi:
        back = wheel.working_radius + (2 * width if wheel.internal else -width)
        back_x, back_y = placed.points(back, turn)
        x, y = np.r_[x, back_x], np.r_[y, back_y]
    axes.fill(x, y, **fill)
    labels = ("Working pitch circles", "Base circles") if index else (None, None)
    axes.plot(*placed.points(wheel.working_radius, turn), label=labels[0], **CENTER_LINE)
    axes.plot(*placed.points(wheel.base_radius, turn), ":", color=INK, lw=0.7, label=labels[1])

"""A shaft's diagrams, and the table of its bearings."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from analyses.gearing.figures import CENTER_LINE, CONTACT, INK, METALS
from analyses.gearing.parts import Facet
from analyses.shafting.beam import Beam
from harness import Number, figure

_POINTS = 60
_COLUMNS = {
    "Series": "series",
    "Bore": "bore",
    "Outside": "outside_diameter",
    "Width": "width",
    "C": "dynamic_rating",
    "Radial load": "radial_load",
    "Axial load": "axial_load",
    "Life, L10h": "life_hours",
    "Static safety": "static_safety_factor",
}


def bearing_rows(bearings: Mapping[str, Any]) -> list[tuple[str, ...]]:
    """A row for each bearing, by its name. Lists of loads are too long for it."""
    is_listed = any(np.ndim(bearing.equivalent_load) for bearing in bearings.values())
    columns = {h: n for h, n in _COLUMNS.items() if not (is_listed and n.endswith("_load"))}
    rows = [
        (
            name,
            *(f"{{{name}.{each}}}" for each in columns.values()),
            "Given" if bearing.is_listed("dynamic_rating") else "Fit",
        )
        for name, bearing in bearings.items()
    ]
    return [("Bearing", *columns, "C from"), *rows]


class SpindleFigures(Facet):
    def _along(self, axes: Any, effect: Callable[..., Number], label: str) -> None:
        loading, seats = self.loading, self.seats
        places = np.array([0, self.span, *(seat.position for seat in seats)])
        if self.given("overhung_load"):
            places = np.r_[places, self.drive_position]
        along = np.linspace(places.min(), places.max(), _POINTS)
        along = np.union1d(along, np.add.outer(places, [-1e-9, 1e-9]))
        sizes = [np.max(loading.worst(partial(effect, x=x))) for x in along]
        if max(sizes) < 1e-15:
            self.unavailable("nothing bends this shaft")
        axes.plot(along, sizes, color=METALS[0][0])
        axes.fill_between(along, sizes, color=METALS[0][1], alpha=0.5, linewidth=0)
        marks = {"color": INK, "markersize": 9, "clip_on": False, "zorder": 4}
        axes.plot([0, self.span], [0, 0], "^", label="Bearings a and b", **marks)
        for seat, color in zip(seats, [CONTACT, METALS[1][0]] * len(seats), strict=False):
            axes.axvline(seat.position, label=seat.title, **CENTER_LINE | {"color": color})
        axes.set(ylim=(0, 1.1 * max(sizes)), xlabel="Distance from bearing a", ylabel=label)
        axes.legend()

    @figure(x="in", y="lbf*in")
    def _moments(self, axes: Any) -> None:
        """Bending moment.

        The resultant of both planes, with the overload factor. At each point it is the highest of
        all load steps and senses of rotation. A gear's thrust makes it jump.
        """
        self._along(axes, Beam.moment, "Bending moment")

    @figure(x="in", y="in")
    def _deflections(self, axes: Any) -> None:
        """Deflection.

        The distance from the line of the bearings, under the same loads. The shaft is taken as
        uniform, the bearings as rigid, and shear is left out.
        """
        rigidity = self.rigidity
        self._along(axes, lambda beam, x: beam.deflection(x) / rigidity, "Deflection")

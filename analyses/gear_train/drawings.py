"""The gearbox's layout to scale, in two views, for the page and for CAD."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from analyses.bevel.figures import half_section
from analyses.gear_train.carrier import MountedPlanetary
from analyses.gear_train.housing import Compartment
from analyses.gear_train.seats import WITH_SHAFTS
from analyses.gear_train.space import ShaftAxes
from analyses.gearing.figures import CENTER_LINE, INK, METALS, to_scale
from analyses.gearing.parts import Facet
from harness import Number, figure, outlines

#: Which of the output shaft's x, y and z go across and up a view.
_IN_PLAN, _FROM_THE_END = (1, 0), (1, 2)
_TURN = np.linspace(0, 2 * np.pi, 180, endpoint=False)
_STYLES: dict[str, dict[str, Any]] = {
    "housing": {"edgecolor": INK, "facecolor": "0.85"},
    "inside": {"edgecolor": INK, "facecolor": "white"},
    "gears": {"edgecolor": METALS[1][0], "facecolor": METALS[1][1], "alpha": 0.75},
    "pinions": {"edgecolor": METALS[0][0], "facecolor": METALS[0][1], "alpha": 0.85},
    "carriers": {"edgecolor": INK, "facecolor": "#e3d9ee", "alpha": 0.5},
    "shafts": {"edgecolor": INK, "facecolor": "0.65", "alpha": 0.85},
    "bearings": {"edgecolor": "#1b6b4a", "facecolor": "#c5e8d6", "alpha": 0.7},
}


class Solid(NamedTuple):
    """A convex body, by points of its surface in the input shaft's axes."""

    layer: str
    points: Number


def _placed(axes: ShaftAxes, local: Number) -> Number:
    return np.asarray(axes.origin, float) + np.asarray(local) @ np.asarray(axes.axes, float)


def _turned(layer: str, axes: ShaftAxes, profile: Sequence[Sequence[float]]) -> Solid:
    """`profile` has rows of x and radius."""
    rings = [np.c_[x + 0 * _TURN, r * np.cos(_TURN), r * np.sin(_TURN)] for x, r in profile]
    return Solid(layer, _placed(axes, np.concatenate(rings)))


def _cylinder(layer: str, axes: ShaftAxes, start: float, end: float, radius: float) -> Solid:
    return _turned(layer, axes, [(start, radius), (end, radius)])


def _shell(layer: str, room: Compartment, wall: float) -> Solid:
    low, high = np.array(room.low) - wall, np.array(room.high) + wall
    if room.is_drum:
        return _cylinder(layer, room.axes, low[0], high[0], high[1])
    return Solid(layer, _placed(room.axes, list(itertools.product(*zip(low, high, strict=True)))))


def _planetary(stage: Any) -> Iterator[Solid]:
    axes = stage.input_shaft.axes.moved(stage.input_hub.position, 0.0, 0.0)
    half, outside = stage.face_width / 2, stage.input_hub.extent[1]
    yield _cylinder("gears", axes, -half, half, stage.output_radius)
    yield _cylinder("gears", axes, -half, half, stage.ring.tip_radius)
    yield _cylinder("pinions", axes, -half, half, stage.sun.tip_radius)
    for side in (-1, 1):
        plate = side * outside, side * (outside - stage.plate_thickness)
        yield _cylinder("carriers", axes, *plate, stage.carrier_radius)
    bearing, count = stage.planet_bearing, round(stage.planets)
    for angle in 2 * np.pi * np.arange(count) / count:
        pin = axes.moved(0.0, *(stage.center_distance * np.array([np.cos(angle), np.sin(angle)])))
        yield _cylinder("pinions", pin, -half, half, stage.planet.tip_radius)
        yield _cylinder("shafts", pin, -outside, outside, bearing.bore / 2)
        for middle in (-bearing.spacing / 2, bearing.spacing / 2):
            faces = middle - bearing.width / 2, middle + bearing.width / 2
            yield _cylinder("bearings", pin, *faces, bearing.outside_diameter / 2)


def _pair(stage: Any) -> Iterator[Solid]:
    for layer, seat in (("gears", stage.gear), ("pinions", stage.pinion)):
        axes = seat.shaft.axes.moved(seat.position, 0.0, 0.0)
        if stage.turns_a_corner:
            corners = np.concatenate(half_section(seat))
            yield _turned(layer, axes, [(seat.to_apex - x, radius) for x, radius in corners])
            continue
        for radius in dict.fromkeys((seat.reach, seat.tip_radius)):
            yield _cylinder(layer, axes, seat.extent[0], seat.extent[1], radius)


def _hull(points: Number) -> Number:
    from scipy.spatial import ConvexHull

    return points[ConvexHull(points.round(9)).vertices]


class LayoutDrawings(Facet, when=WITH_SHAFTS):
    def _solids(self) -> Iterator[Solid]:
        if np.ndim(self.housing.weight):
            self.unavailable("the lists describe several gearboxes")
        for layer, wall in (("housing", self.housing.wall), ("inside", 0.0)):
            yield from (_shell(layer, room, wall) for room in self.housing.compartments)
        for stage in self.all_stages:
            yield from _planetary(stage) if isinstance(stage, MountedPlanetary) else _pair(stage)
        for shaft in self.all_shafts:
            axes = shaft.axes
            for each in shaft.bearings:
                faces = each.inner_face, each.outer_face
                yield _cylinder("bearings", axes, *faces, each.outside_diameter / 2)
            yield from (_cylinder("shafts", axes, a, b, size / 2) for a, b, size in shaft.steps)

    def _seen(self, points: Number, view: Sequence[int]) -> Number:
        """With the origin at the input shaft's bearing a."""
        return points @ np.asarray(self.all_shafts[-1].axes.axes, float)[list(view)].T

    def _shapes(self, view: Sequence[int]) -> dict[str, list[Number]]:
        found: dict[str, list[Number]] = {layer: [] for layer in _STYLES}
        for layer, points in self._solids():
            found[layer].append(_hull(self._seen(points, view)))
        return {layer: shapes for layer, shapes in found.items() if shapes}

    def _draw(self, axes: Any, view: Sequence[int], upward: str) -> None:
        for rank, (layer, shapes) in enumerate(self._shapes(view).items()):
            for at, shape in enumerate(shapes):
                name = None if at or layer == "inside" else layer.title()
                # The housing lies at the back. Of the rest, what is small lies on what is large.
                depth = rank / 10 if rank < 2 else 1 + 1 / (1 + np.ptp(shape[:, 0]))
                axes.fill(*shape.T, linewidth=0.7, label=name, zorder=depth, **_STYLES[layer])
        for number, shaft in enumerate(self.all_shafts, 1):
            ends = [(shaft.end_beyond(bearing), 0, 0) for bearing in shaft.bearings]
            line = self._seen(_placed(shaft.axes, ends), view)
            axes.plot(*line.T, **CENTER_LINE)
            mark = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "linewidth": 0.5}
            axes.text(*line[0], str(number), ha="center", va="center", fontsize=8, bbox=mark)
        to_scale(axes, "Length, along y", upward)
        axes.legend()

    @figure(x="in", y="in")
    def _in_plan(self, axes: Any) -> None:
        """The layout in plan, to scale.

        It is seen from -z, with each shaft's number at its end a. Gears are drawn over their tips.
        The housing is the plain shell, without bosses, covers or feet.
        """
        self._draw(axes, _IN_PLAN, "Width, along x")

    @figure(x="in", y="in")
    def _from_the_end(self, axes: Any) -> None:
        """The layout along the output shaft, to scale.

        It is seen from end b, so a stage's direction is counterclockwise from the right.
        """
        self._draw(axes, _FROM_THE_END, "Height, along z")

    @outlines("in")
    def _outlines(self) -> dict[str, list[Number]]:
        """Both views, with the one along the output shaft above the plan."""
        plan, end = self._shapes(_IN_PLAN), self._shapes(_FROM_THE_END)
        plan_z, end_z = (
            np.concatenate([shape[:, 1] for shapes in view.values() for shape in shapes])
            for view in (plan, end)
        )
        rise = np.array([0, plan_z.max() - end_z.min() + 0.1 * np.ptp(end_z)])
        found = {f"plan.{layer}": shapes for layer, shapes in plan.items()}
        return found | {f"end.{layer}": [s + rise for s in shapes] for layer, shapes in end.items()}

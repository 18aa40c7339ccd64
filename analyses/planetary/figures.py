"""The whole stage as a drawing, as outlines for CAD, and as a data sheet."""

from typing import Any, NamedTuple

import numpy as np

from analyses.cylindrical.data_sheet import gear_rows, hand_of_mate
from analyses.cylindrical.figures import CAD_POINTS
from analyses.gearing.figures import CENTER_LINE, MOST_TEETH, mark_overlap, metal, to_scale
from analyses.gearing.outline import LEAST_OVERLAP, Placed, Wheel
from analyses.gearing.parts import Facet
from harness import Number, figure, outlines, sheet

_RING_METAL = {"edgecolor": "#3f6350", "facecolor": "#d5e6dc"}
#: The positions within one pitch of the sun at which an overlap is sought.
_POSITIONS = 8


def member_fill(name: str, teeth: float) -> dict[str, Any]:
    return metal(int(name != "sun"), teeth, name.title()) | (_RING_METAL if name == "ring" else {})


class Standing(NamedTuple):
    """A wheel in the stage. Points are complex numbers, with the sun's axis at 0."""

    wheel: Wheel
    center: complex
    #: The direction of the middle of a tooth, or of an internal space.
    phase: float

    def outline(self, count: int) -> Number:
        placed = Placed(self.wheel, 1, 0.0)
        return self.center + placed.whole(count, placed.center) @ [1, 1j] * np.exp(1j * self.phase)

    def covered(self, points: Number) -> Number:
        """Those of the points that lie in its metal."""
        seen = points - self.center
        depth = self.wheel.depth(abs(seen), np.angle(seen) - self.phase)
        return points[depth > LEAST_OVERLAP * self.wheel.module]


class Assembly(NamedTuple):
    sun: Standing
    planets: list[Standing]
    ring: Standing

    def overlap(self) -> Number:
        """The points of any outline that lie in another gear."""
        pairs = [(planet, mate) for planet in self.planets for mate in (self.sun, self.ring)]
        pairs.append((self.planets[0], self.planets[1]))
        pairs += [(second, first) for first, second in pairs]
        return np.concatenate([other.covered(own.outline(6)) for own, other in pairs])


def assembled(wheels: list[Wheel], count: int, distance: float, turn: float = 0.0) -> Assembly:
    """Equally spaced planets that each fit the sun, and a ring that fits the first of them.

    The sun has turned by `turn` of its pitches. Each tooth stands in the middle of its backlash.
    """
    sun, planet, ring = wheels
    planets = []
    for angle in 2 * np.pi * np.arange(count) / count:
        pitches = angle * sun.teeth / (2 * np.pi) - turn + 0.5
        phase = angle + np.pi + 2 * np.pi * pitches / planet.teeth
        planets.append(Standing(planet, distance * np.exp(1j * angle), phase))
    ring_phase = planets[0].phase * planet.teeth / ring.teeth
    return Assembly(
        Standing(sun, 0, 2 * np.pi * turn / sun.teeth), planets, Standing(ring, 0, ring_phase)
    )


def _circle(radius: float) -> Number:
    return radius * np.exp(2j * np.pi * np.arange(360) / 360)


class StageFigures(Facet):
    @property
    def _has_whole_teeth(self) -> bool:
        return all(abs(each.teeth - round(each.teeth)) < 1e-9 for each in self.members)

    def _assembled(self, turn: float = 0.0) -> Assembly:
        wheels = [*self.sun_mesh.wheels(), self.ring_mesh.wheels()[1]]
        if self._has_whole_teeth:
            wheels = [wheel._replace(teeth=round(wheel.teeth)) for wheel in wheels]
        return assembled(wheels, round(self.planets), self.center_distance, turn)

    def _bores(self, stage: Assembly) -> dict[str, list[Number]]:
        """Of the sun and the planets, where a rim thickness leaves one."""
        found = {}
        for name, gears in (("sun", [stage.sun]), ("planet", stage.planets)):
            member = getattr(self, name)
            bore = member.root_radius - member.rim_thickness
            found[name] = [gear.center + _circle(bore) for gear in gears if bore > 1e-9]
        return found

    @figure(x="in", y="in")
    def _whole_stage(self, axes: Any) -> None:
        """The stage, to scale.

        The transverse section, with equally spaced planets and without the carrier. Teeth that
        overlap are marked. Where a number of teeth is not whole, the last tooth is cut short, and
        no overlap is sought.
        """
        if self.ring.teeth > MOST_TEETH:
            self.unavailable(f"a ring of {self.ring.teeth:.0f} teeth is too fine to draw whole")
        stage, overlap = self._assembled(), np.array([])
        for turn in np.arange(_POSITIONS * self._has_whole_teeth) / _POSITIONS:
            if len(found := (turned := self._assembled(turn)).overlap()) > len(overlap):
                stage, overlap = turned, found

        def fill(points: Number, name: str, **changes: Any) -> None:
            style = member_fill(name, getattr(self, name).teeth) | {"linewidth": 0.5} | changes
            axes.fill(points.real, points.imag, **style)

        count, hollow = 3 if self.ring.teeth > 150 else 6, {"facecolor": "white", "label": None}
        fill(_circle(self.outer_diameter / 2), "ring")
        fill(stage.ring.outline(count), "ring", **hollow)
        for at, planet in enumerate(stage.planets):
            fill(planet.outline(count), "planet", **({"label": None} if at else {}))
        fill(stage.sun.outline(count), "sun")
        for name, bores in self._bores(stage).items():
            for bore in bores:
                fill(bore, name, **hollow)
        pins, shafts = _circle(self.center_distance), [0j, *(p.center for p in stage.planets)]
        axes.plot(pins.real, pins.imag, label="Circle of the pins", **CENTER_LINE)
        axes.plot(np.real(shafts), np.imag(shafts), "+", color=CENTER_LINE["color"], markersize=9)
        mark_overlap(axes, overlap.real, overlap.imag)
        to_scale(axes, "Toward the first planet", "Across")
        axes.legend()

    @outlines("in")
    def _outlines(self) -> dict[str, list[Number]]:
        """The transverse sections in mesh, with the sun's axis at the origin."""
        if not self._has_whole_teeth:
            self.unavailable("the numbers of teeth are not whole")
        stage = self._assembled()
        bores = self._bores(stage)
        layers = {
            "sun": [stage.sun.outline(CAD_POINTS), *bores["sun"]],
            "planet": [*(each.outline(CAD_POINTS) for each in stage.planets), *bores["planet"]],
            "ring": [stage.ring.outline(CAD_POINTS), _circle(self.outer_diameter / 2)],
        }
        return {
            name: [np.column_stack([shape.real, shape.imag]) for shape in shapes]
            for name, shapes in layers.items()
        }

    @sheet
    def _data_sheet(self) -> list[tuple[str, ...]]:
        """Data sheet.

        Coefficients are in normal modules. The thickest teeth are those that were rated, so the
        backlash is the least; it must cover the pins' position, runout and warming. The ring's tip
        diameter is its bore, its size is between the pins, and its positive shift is outward.
        Modifications lie along the transverse line of action.
        """
        hands = self.sun.hand, *[hand_of_mate(self.sun.hand, internal=False)] * 2
        meshes = {"sun": "sun_mesh", "planet": "sun_mesh", "ring": "ring_mesh"}
        headers, *rows = gear_rows(self, {n: f"{m}." for n, m in meshes.items()}, hands)
        driver, driven = self.input_and_output
        roles = {self.held: "Held", driver: "Input", driven: "Output"}
        return [
            headers,
            ("Role", roles["sun"], f"On the carrier: {roles['carrier'].lower()}", roles["ring"]),
            ("Number of gears", "1", "{planets}", "1"),
            *rows,
            ("Outer diameter", "", "", "{outer_diameter}"),
        ]

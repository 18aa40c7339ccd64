"""What the cylindrical model gives to the figures of a mesh."""

from typing import Any

import numpy as np

from analyses.gearing import surface
from analyses.gearing.figures import MeshDrawings, PathFigure, metal
from analyses.gearing.outline import Wheel, in_mesh
from harness import Number, maths, outlines

#: Points on each involute for CAD. The chords then stay within 0.0002 modules of it.
CAD_POINTS = 48


class CylindricalFigures(PathFigure, MeshDrawings):
    load_basis = "Load spread over the least length of contact"

    def wheels(self: Any) -> tuple[Wheel, Wheel]:
        pinion, gear = (
            Wheel(
                teeth=member.teeth,
                pitch_radius=member.pitch_radius,
                pressure_angle=self.phi_t,
                thickness=member.thickness / self.transverse_pitch,
                tip_radius=member.tip_radius,
                root_radius=member.root_radius,
                working_radius=member.working_pitch_diameter / 2,
                tool_tip_radius=member.tool_tip_radius / self.diametral_pitch,
                internal=member.side < 0,
                helix_angle=self.psi,
            )
            for member in (self.pinion, self.gear)
        )
        return pinion, gear

    @outlines("in")
    def _outlines(self: Any) -> dict[str, list[Number]]:
        """The transverse sections in mesh, with the pinion's shaft at the origin."""
        if any(abs(m.teeth - round(m.teeth)) > 1e-9 for m in (self.pinion, self.gear)):
            self.unavailable("the numbers of teeth are not whole")
        pinion, gear = (wheel._replace(teeth=round(wheel.teeth)) for wheel in self.wheels())
        pair = in_mesh(pinion, gear)
        if self.gear.is_rack:
            back = self.gear.rim_thickness
            rack = pair.gear.unrolled(pinion.teeth, back, CAD_POINTS, pair.pinion.center)
            return {"pinion": [pair.pinion.whole(CAD_POINTS, pair.pinion.center)], "gear": [rack]}
        return {n: [p.whole(CAD_POINTS, pair.pinion.center)] for n, p in pair._asdict().items()}

    def fill_of(self: Any, index: int, teeth: float) -> dict[str, Any]:
        return metal(index, teeth) | ({"label": "Rack"} if index and self.gear.is_rack else {})

    def pitch_point_on_path(self: Any) -> Number:
        return self.pinion.pitch_point

    def path_stress(self: Any, points: Number) -> Number:
        radius = self.relative_radius_at(points) / maths.cos(self.psi_b)
        line_load = np.max(self.normal_load) / self.least_contact_length
        return surface.hertz_stress(line_load, radius, self.compliance)

    def shares_load_in_steps(self: Any) -> bool:
        return not self.helix_angle

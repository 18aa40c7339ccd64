"""The forces on one bevel gear, and on its two bearings. They include no load factor."""

import numpy as np

from analyses.gearing.parts import Facet, OfMesh
from harness import Input, Number, Option, assumption, maths, response

_SOURCE = "ISO 23509"


class MeshForces(Facet):
    """The load at mid-face."""

    loaded_flank = Option(
        "The pinion's flank that carries the load. It is the concave one when a left-hand pinion"
        " drives clockwise, seen from its back, and that pushes the pinion out of mesh.",
        default="concave",
        choices=("concave", "convex"),
        source=_SOURCE,
    )

    def tangential_load_at(self, torque: Number) -> Number:
        return 2 * torque / self.pinion.mean_diameter

    @response("lbf", source=_SOURCE)
    def tangential_load(self) -> Number:
        """F_mt: along the pitch circles at mid-face."""
        return self.tangential_load_at(self.load_torque)

    @property
    def reference_velocity(self) -> Number:
        return maths.pi * self.pinion.mean_diameter * self.pinion.mesh_speed / 12

    @response("ft/min")
    def pitch_line_velocity(self) -> Number:
        """v_mt: the speed of the pitch circles at mid-face."""
        return self.reference_velocity

    def normal_load_under(self, tangential: Number) -> Number:
        return tangential / (maths.cos(self.phi) * maths.cos(self.psi))

    @response("lbf", source="ISO 10300-2")
    def normal_load(self) -> Number:
        """F_n: the whole force between the flanks."""
        return self.normal_load_under(self.tangential_load)

    @assumption("loaded_flank")
    def _flank_assumed(self) -> str:
        if self.given("loaded_flank") or not np.any(self.spiral_angle):
            return ""
        return "The pinion drives on its concave flank. For the other way, set loaded_flank."


class BearingForces(OfMesh, Facet):
    """For a gear on a shaft with two bearings."""

    bearing_distance = Input(
        "in",
        "Along the axis, from mid-face back to the near bearing. It is negative for a bearing on"
        " the side of the apex, as with a straddled gear.",
    )
    bearing_span = Input("in", "From the near bearing further back to the far one.", above=0)

    @property
    def _in_axial_plane(self) -> tuple[Number, Number]:
        """Down into the pitch cone, and along it toward the heel."""
        mesh = self.mesh
        is_concave = (mesh.loaded_flank == "concave") == (self is mesh.pinion)
        # Braking loads the other flank.
        lengthwise = mesh.tangential_load * maths.tan(mesh.psi) * mesh.torque_signs
        return mesh.normal_load * maths.sin(mesh.phi), lengthwise if is_concave else -lengthwise

    @response("lbf", source=_SOURCE)
    def axial_load(self) -> Number:
        """The thrust. Positive is away from the apex; a negative one draws the gear into mesh."""
        down, along = self._in_axial_plane
        return down * maths.sin(self.gamma) + along * maths.cos(self.gamma)

    @response("lbf", source=_SOURCE)
    def radial_load(self) -> Number:
        """Across the shaft. Positive is away from the mate."""
        down, along = self._in_axial_plane
        return down * maths.cos(self.gamma) - along * maths.sin(self.gamma)

    def _reaction(self, other_bearing: Number) -> Number:
        """From the moments about the other bearing. The thrust acts at the mean pitch radius."""
        tilting = other_bearing * self.radial_load - self.axial_load * self.mean_diameter / 2
        return maths.hypot(tilting, other_bearing * self.mesh.tangential_load) / self.bearing_span

    @response("lbf")
    def near_bearing_load(self) -> Number:
        """The radial load on the near bearing."""
        return self._reaction(self.bearing_distance + self.bearing_span)

    @response("lbf")
    def far_bearing_load(self) -> Number:
        """The radial load on the far bearing."""
        return self._reaction(self.bearing_distance)

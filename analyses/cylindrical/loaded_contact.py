"""What the pair's loaded teeth do: the transmission error, and the load and stress on the flanks.

The load is the nominal one, with no rating factors. Each step of a duty has its own results.
"""

from typing import Any

import numpy as np

from analyses.cylindrical.slice_block import APPROACH, FACE_LOADS, PRESSURES, contact_block
from analyses.cylindrical.slices import ROLLS, SlicedPair
from analyses.gearing import surface
from analyses.gearing.metric import MICROMETERS, MM, NEWTONS
from analyses.gearing.parts import Facet
from analyses.iso6336 import load
from harness import Number, assumption, maths, response

HARMONICS = 5
_PHASES = 2 * np.pi * np.outer(ROLLS, np.arange(1, HARMONICS + 1))
_MICROINCHES = 1e6
#: Keeps a square root's slope finite where the flanks are apart.
_NO_PRESSURE = 1e-30
_SOURCE = "Thin slices"
RESPONSES = (
    "transmission_error",
    "transmission_error_harmonics",
    "loaded_face_factor",
    "peak_contact_stress",
)


def _as_column(values: Number) -> Number:
    """One value for each step, to go with a row of results for each."""
    return values[..., None] if np.ndim(values) else values


class LoadedContact(Facet):
    """A double helical pair is two like halves."""

    #: -1 where the gear drives, so that the other end of the face enters the mesh first.
    driving_sense: Any = 1

    @property
    def slice_stiffness(self) -> Number:
        """ISO's c′ without its allowance for light loads, in lbf per inch of face and µin."""
        iso = self.iso
        single, whole = iso._stiffnesses_at(load.FULL_LINE_LOAD)
        if iso.given("mesh_stiffness") and not iso.given("single_stiffness"):
            single = whole / load.mesh_stiffness(1.0, self.contact_ratio)
        return single * MM * MICROMETERS / NEWTONS

    @property
    def _slice_load(self) -> Number:
        line_load = abs(self.torque) / (self.pinion.base_radius * self.face_width)
        return line_load / self.slice_stiffness

    @property
    def _if_loaded(self) -> Number:
        """1 for each step that has a load, and else 0."""
        return maths.where(-abs(self.torque), 0.0, 1.0)

    def _corner(self, member: Any) -> Number:
        """A tip that is x short of the path lies x times its roll angle along the mate's flank from
        where their involutes would touch. The gap there is half its square times the curvature."""
        tip = member.tip_curvature_radius
        reach = member.roll_at(tip) * self.base_pitch
        return _MICROINCHES * reach**2 / (2 * self.relative_radius_at(tip))

    @property
    def sliced_pair(self) -> SlicedPair:
        """Gaps are in µin."""
        pinion, gear, pitch, ratio = self.pinion, self.gear, self.base_pitch, self.contact_ratio
        return SlicedPair(
            load=self._slice_load,
            contact_ratio=ratio,
            overlap_ratio=self.axial_contact_ratio,
            # This makes the mean stiffness over the path ISO's c_γα.
            softening=maths.maximum(3 * (1 - load.mesh_stiffness(1.0, ratio) / ratio), 0),
            gear_relief=gear.tip_relief,
            gear_length=gear.relief_length / pitch,
            pinion_relief=pinion.tip_relief,
            pinion_length=pinion.relief_length / pitch,
            crowning=self.crowning,
            tilt=self.driving_sense * (self.misalignment - self.helix_slope),
            gear_corner=self._corner(gear),
            pinion_corner=self._corner(pinion),
            pinion_radius=pinion.flank.start / pitch,
            gear_radius=gear.tip_curvature_radius / pitch,
        )

    def sliced_steps(self) -> tuple[tuple[int, ...], list[SlicedPair]]:
        """The shape of the deck's lists, and the pair at each of their elements."""
        pair = self.sliced_pair
        shape = np.broadcast_shapes(*map(np.shape, pair))
        spread = [np.broadcast_to(each, shape) if np.ndim(each) else each for each in pair]
        return shape, [
            SlicedPair(*(each[at] if np.ndim(each) else each for each in spread))
            for at in np.ndindex(shape)
        ]

    def _contact(self, part: slice) -> Number:
        """These results of the block, along a last axis. The tape solves equal blocks once."""
        shape, steps = self.sliced_steps()
        rows = [contact_block(step)[part] for step in steps]
        return np.stack(rows).reshape(*shape, -1) if shape else rows[0]

    @response("uin", source=_SOURCE, on_request=True)
    def transmission_error(self) -> Number:
        """Peak to peak over a mesh cycle, of the loaded teeth, along the transverse line of
        action."""
        approach = self._contact(APPROACH)
        return np.max(approach, axis=-1) + np.max(-approach, axis=-1)

    @response("uin", source=_SOURCE, on_request=True)
    def transmission_error_harmonics(self) -> Number:
        """The amplitudes at 1 to 5 times the mesh frequency. Element 0 is the first harmonic, with
        a value for each step if there are several."""
        approach, loaded = self._contact(APPROACH), _as_column(self._if_loaded)
        cosines, sines = (approach @ (2 / len(ROLLS) * wave(_PHASES)) for wave in (np.cos, np.sin))
        # An amplitude has no slope at zero, so a step with no load is kept away from there.
        amplitudes = maths.hypot(cosines + (1 - loaded), sines) * loaded
        return np.stack([amplitudes[..., order] for order in range(HARMONICS)])

    @response("", source=_SOURCE, on_request=True)
    def loaded_face_factor(self) -> Number:
        """The highest load across the face over the mean, each averaged over a mesh cycle. It has
        no errors of manufacture and no running in, and the rating does not use it."""
        return np.max(self._contact(FACE_LOADS), axis=-1)

    @property
    def stress_per_root_of_pressure(self) -> Number:
        radius = self.base_pitch / maths.cos(self.psi_b)
        return surface.hertz_stress(self.slice_stiffness, radius, self.compliance)

    @response("psi", source=_SOURCE, on_request=True)
    def peak_contact_stress(self) -> Number:
        """The highest Hertz stress on the loaded flanks, with no rating factors. It leaves out the
        corners of the tips, and the rating does not use it."""
        roots = maths.sqrt(maths.maximum(self._contact(PRESSURES), _NO_PRESSURE))
        scale = _as_column(self.stress_per_root_of_pressure * self._if_loaded)
        return np.max(scale * roots, axis=-1)

    @assumption(*RESPONSES)
    def _slices_assumed(self) -> str:
        if not self.requested("transmission_error"):
            return ""
        return (
            "The loaded contact is of thin slices under the nominal torque, with no errors of"
            " manufacture and a misalignment of {misalignment}. The model has little published"
            " validation: use it to compare designs."
        )

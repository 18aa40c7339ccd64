"""What the pair's loaded teeth do: the transmission error, and the load and stress on the flanks.

The load is the nominal one, with no rating factors. Each step of a duty has its own results.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from analyses.cylindrical.slice_block import APPROACH, FACE_LOADS, PRESSURES, contact_block
from analyses.cylindrical.slices import ROLLS, SlicedPair
from analyses.gearing import surface
from analyses.gearing.metric import MICROMETERS, MM, NEWTONS
from analyses.gearing.parts import Facet
from analyses.iso6336 import load
from harness import Number, assumption, maths, response

_HARMONICS = 5
_PHASES = 2 * np.pi * np.outer(ROLLS, np.arange(1, _HARMONICS + 1))
_WAVES = 2 / len(ROLLS) * np.array([np.cos(_PHASES), np.sin(_PHASES)])
_MICROINCHES = 1e6
#: Keeps a square root's slope finite where the flanks are apart.
_NO_PRESSURE = 1e-30
_SOURCE = "Thin slices"
_RESPONSES = (
    "transmission_error",
    "transmission_error_harmonics",
    "loaded_face_factor",
    "peak_contact_stress",
)


def each_step(*values: Number) -> tuple[tuple[int, ...], list[list[Number]]]:
    """The shape of the lists among these values, and all the values at each of their elements."""
    shape = np.broadcast_shapes(*map(np.shape, values))
    spread = [np.broadcast_to(each, shape) if np.ndim(each) else each for each in values]
    return shape, [
        [each[at] if np.ndim(each) else each for each in spread] for at in np.ndindex(shape)
    ]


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

    def _by_step(self, formula: Callable[..., Number], *more: Number) -> Number:
        """A formula of the block's results, of whether there is a load, and of `more`.

        Each step has its own block, and the tape solves equal blocks once. Steps come last.
        """
        shape, steps = each_step(*self.sliced_pair, self._if_loaded, *more)
        count = len(SlicedPair._fields)
        found = [formula(contact_block(SlicedPair(*step[:count])), *step[count:]) for step in steps]
        return np.stack(found, axis=-1).reshape(*np.shape(found[0]), *shape) if shape else found[0]

    @response("uin", source=_SOURCE, on_request=True)
    def transmission_error(self) -> Number:
        """Peak to peak over a mesh cycle, of the loaded teeth, along the transverse line of
        action."""
        return self._by_step(lambda found, _: np.max(found[APPROACH]) - np.min(found[APPROACH]))

    @response("uin", source=_SOURCE, on_request=True)
    def transmission_error_harmonics(self) -> Number:
        """The amplitudes at 1 to 5 times the mesh frequency. Element 0 is the first harmonic, with
        a value for each step if there are several."""

        def amplitudes(found: Number, loaded: Number) -> Number:
            cosines, sines = (found[APPROACH] @ wave for wave in _WAVES)
            # An amplitude has no slope at zero, so a step with no load is kept away from there.
            return np.asarray(maths.hypot(cosines + (1 - loaded), sines) * loaded)

        return self._by_step(amplitudes)

    @response("", source=_SOURCE, on_request=True)
    def loaded_face_factor(self) -> Number:
        """The highest load across the face over the mean, each averaged over a mesh cycle. It has
        no errors of manufacture and no running in, and the rating does not use it."""
        return self._by_step(lambda found, _: np.max(found[FACE_LOADS]))

    @response("psi", source=_SOURCE, on_request=True)
    def peak_contact_stress(self) -> Number:
        """The highest Hertz stress on the loaded flanks, with no rating factors. It leaves out the
        corners of the tips, and the rating does not use it."""

        def peak(found: Number, loaded: Number, scale: Number) -> Number:
            roots = maths.sqrt(maths.maximum(found[PRESSURES], _NO_PRESSURE))
            return np.max(roots * (loaded * scale))

        radius = self.base_pitch / maths.cos(self.psi_b)
        return self._by_step(
            peak, surface.hertz_stress(self.slice_stiffness, radius, self.compliance)
        )

    @assumption(*_RESPONSES)
    def _slices_assumed(self) -> str:
        if not self.requested("transmission_error"):
            return ""
        return (
            "The loaded contact is of thin slices under the nominal torque, with no errors of"
            " manufacture and a misalignment of {misalignment}. The model has little published"
            " validation: use it to compare designs."
        )

"""A bevel mesh's load factors by ISO 10300-1, and what its members share in parts 2 and 3."""

import numpy as np

from analyses.cylindrical.iso_film import IsoFilm, IsoOilNames
from analyses.cylindrical.iso_load import unless_given
from analyses.gearing import metric
from analyses.gearing.duty import Duty
from analyses.gearing.metric import MICROMETERS, MM, MPA, NEWTONS
from analyses.gearing.rating import RatedPair
from analyses.iso6336 import load
from harness import Input, Number, Option, assumption, check, maths, response

_LOAD, FLANK, ROOT = "ISO 10300-1", "ISO 10300-2", "ISO 10300-3"
_STIFFNESS = "N/(mm*um)"
#: c′ and c_γ under a full load.
_SINGLE_STIFFNESS, _MESH_STIFFNESS = 14, 20
#: The resonance ratios between which the main resonance lies.
_RESONANCE = 0.75, 1.25
_OVERHUNG = ("neither", "one", "both")
#: K_Hβ-be, by how the contact pattern is checked, and by the members that are overhung.
_MOUNTINGS = {
    "full_load": (1.00, 1.00, 1.00),
    "light_load": (1.05, 1.10, 1.25),
    "sample": (1.20, 1.32, 1.50),
}
#: The face over the depth, along the teeth, up to which the fit of Y_BS is taken to hold.
_LONGEST_FITTED_TOOTH = 10


class IsoConeMesh(IsoFilm):
    """Its parent is the pair. Its methods work in ISO's units, and a line load is F_mt / b."""

    overhung = Option(
        "The members that stand outside their bearings.",
        default="one",
        choices=_OVERHUNG,
        source=_LOAD,
    )
    pattern_check = Option(
        "The contact pattern is checked on each set in its housing at full load, on each set at a"
        " light load, or on a sample.",
        default="light_load",
        choices=tuple(_MOUNTINGS),
        source=_LOAD,
    )
    bevel_factor = Input("", "Z_KP, on the contact strength.", default=1.2, above=0, source=FLANK)

    @property
    def relative_radius(self) -> Number:
        return self.parent.relative_radius * MM

    def nominal_line_load(self, torque: Number) -> Number:
        return self.parent.tangential_load_at(torque) / self.parent.face_width * NEWTONS / MM

    def _line_load_at(self, torque: Number) -> Number:
        return self.nominal_line_load(torque) * self.parent.overload_factor

    @property
    def _line_load(self) -> Number:
        return self._line_load_at(self.parent.load_torque)

    def _fullness(self, line_load: Number) -> Number:
        """C_F: lightly loaded teeth are less stiff."""
        return maths.minimum(line_load / self.parent.pattern_share / load.FULL_LINE_LOAD, 1)

    @Input(_STIFFNESS, above=0, fixed_unit=True, source=_LOAD)
    def single_stiffness(self) -> Number:
        """c′, of one pair of teeth. By default 14, or less under a light load."""
        return _SINGLE_STIFFNESS * self._fullness(self._line_load)

    @Input(_STIFFNESS, above=0, fixed_unit=True, source=_LOAD)
    def mesh_stiffness(self) -> Number:
        """c_γ, the mean of all the teeth in mesh. By default 20, or less under a light load."""
        return _MESH_STIFFNESS * self._fullness(self._line_load)

    def _mesh_stiffness_at(self, line_load: Number) -> Number:
        return unless_given(self, "mesh_stiffness", _MESH_STIFFNESS * self._fullness(line_load))

    @Input("kg/mm", above=0, fixed_unit=True, source=_LOAD)
    def reduced_mass(self) -> Number:
        """m_red, per unit of face width. By default, that of disks of the mean diameters."""
        masses = []
        for gear in self.parent.members:
            density, diameter = gear.density * metric.KG_PER_M3, gear.mean_diameter * MM
            base = diameter * maths.cos(self.parent.phi)
            masses.append(load.mass_on_line(density, diameter, 0, base))
        return masses[0] * masses[1] / (masses[0] + masses[1])

    @property
    def _pitch_error(self) -> Number:
        """f_p,eff: what running in leaves of the larger tolerance."""
        gears = [member.iso for member in self.parent.members]
        error = maths.maximum(*(gear.pitch_tolerance for gear in gears)) * MICROMETERS
        return error - sum(gear.running_in(error, "pitch_wear") for gear in gears) / 2

    def _resonance_ratio(self, stiffness: Number) -> Number:
        pinion = self.parent.pinion
        return pinion.mesh_speed / load.resonance_speed(pinion.teeth, stiffness, self.reduced_mass)

    @response("", source=_LOAD)
    def resonance_ratio(self) -> Number:
        """N: the speed over that of the mesh's main resonance."""
        return self._resonance_ratio(self.mesh_stiffness)

    def _dynamic(self, line_load: Number) -> Number:
        single = _SINGLE_STIFFNESS * self._fullness(line_load)
        error = unless_given(self, "single_stiffness", single) * self._pitch_error / line_load
        ratio = self._resonance_ratio(self._mesh_stiffness_at(line_load))
        start, end = _RESONANCE
        by = load.Excitation(error, error, 1)
        return load.dynamic_factor(ratio, start, self.parent.total_contact_ratio, by, end)

    def dynamic_factor(self) -> Number:
        """K_v."""
        return self._dynamic(self._line_load)

    def face_load_factor(self) -> Number:
        """K_Hβ. Crowning alone raises the peak load by half."""
        return 1.5 * _MOUNTINGS[self.pattern_check][_OVERHUNG.index(self.overhung)]

    @Input("", at_least=1, source=_LOAD)
    def curvature_factor(self) -> Number:
        """K_F0: the credit, up to 1.15, of a small cutter, whose pattern moves less under load."""
        mesh = self.parent
        power = 0.279 / maths.log10(maths.sin(mesh.if_spiral(mesh.psi, 1)))
        factor = 0.211 * (mesh.cutter_radius / mesh.mean_cone_distance) ** power + 0.789
        return mesh.if_spiral(maths.minimum(maths.maximum(factor, 1), 1.15), 1)

    @Input("", above=0, source=_LOAD)
    def root_face_load_factor(self) -> Number:
        """K_Fβ, on the load. By default K_Hβ / K_F0."""
        return self.parent.load_distribution_factor / self.curvature_factor

    def _transverse(self, line_load: Number, dynamic: Number) -> Number:
        peak_load = line_load * dynamic * self.parent.load_distribution_factor
        error_share = self._mesh_stiffness_at(line_load) * self._pitch_error / peak_load
        return load.transverse_load_factor(error_share, self.parent.total_contact_ratio)

    def transverse_load_factor(self) -> Number:
        """K_Hα."""
        return self._transverse(self._line_load, self.parent.dynamic_factor)

    @Input("", at_least=1, source=_LOAD)
    def root_transverse_load_factor(self) -> Number:
        """K_Fα, on the load. By default it is K_Hα."""
        return self.parent.transverse_load_factor

    @property
    def root_load_factor(self) -> Number:
        """K_A K_v K_Fβ K_Fα."""
        spread = self.root_face_load_factor * self.root_transverse_load_factor
        return self.parent.overload_factor * self.parent.dynamic_factor * spread

    def factored_load_at(self, torque: Number, *, root: bool) -> Number:
        """The line load at another torque, with all the factors for the root or for the flanks."""
        mesh, line_load = self.parent, self._line_load_at(torque)
        dynamic = unless_given(mesh, "dynamic_factor", self._dynamic(line_load))
        across = unless_given(mesh, "transverse_load_factor", self._transverse(line_load, dynamic))
        if not root:
            return line_load * dynamic * mesh.load_distribution_factor * across
        across = unless_given(self, "root_transverse_load_factor", across)
        return line_load * dynamic * self.root_face_load_factor * across

    @Input("", above=0, source=FLANK)
    def mid_zone_factor(self) -> Number:
        """Z_M-B, on the contact stress. It moves the contact from the pitch point to the smaller
        gear's lowest point of single contact, and with overlap on to the middle of the path."""
        mesh = self.parent
        pitches = 1 + (mesh.contact_ratio / 2 - 1) * mesh.overlap
        point = mesh.of_smaller(lambda member: member.flank.tip) - pitches * mesh.base_pitch
        at_pitch_point = mesh.relative_radius_at(mesh.pinion.pitch_point)
        return maths.sqrt(at_pitch_point / mesh.relative_radius_at(point))

    @Input("", above=0, source=FLANK)
    def load_sharing_factor(self) -> Number:
        """Z_LS, on the contact stress. Its square is Y_LS, on the bending stress."""
        return maths.sqrt(self.parent.load_share)

    def contact_stress_under(self, line_load: Number) -> Number:
        """In psi."""
        mesh = self.parent
        on_line = mesh.normal_load_under(line_load) * mesh.face_width / mesh.contact_length
        factors = self.mid_zone_factor * self.load_sharing_factor * mesh.elastic_coefficient
        return factors * maths.sqrt(on_line / self.relative_radius / MPA)

    @Input("", above=0, source=ROOT)
    def root_contact_ratio_factor(self) -> Number:
        """Y_ε, on the bending stress: from a load at the tips to one where it does most harm."""
        spur = 0.25 + 0.75 / self.parent.contact_ratio
        return spur + self.parent.overlap * (0.625 - spur)

    @property
    def _tooth_length(self) -> Number:
        """Along the spiral, in depths."""
        mesh = self.parent
        depth = mesh.pinion.mean_addendum + mesh.pinion.mean_dedendum
        return mesh.face_width / maths.cos(mesh.psi) / depth

    @Input("", above=0, source=ROOT)
    def spiral_factor(self) -> Number:
        """Y_BS, on the bending stress, for its uneven spread along the root."""
        mesh, length = self.parent, self._tooth_length
        rise = maths.maximum(-0.0182 * length**2 + 0.4736 * length - 0.32, 0)
        best = -0.0032 * length**2 + 0.0526 * length + 0.712
        spread = -0.0050 * length**2 + 0.0850 * length + 0.54
        reason = "the teeth are too long for ISO's fit of Y_BS; narrow the face"
        loaded = mesh.contact_length * maths.cos(mesh.psi_b) / mesh.face_width
        return 1 + rise / maths.provided(spread, spread, reason) * (loaded - 1.05 * best) ** 2

    @check
    def _spiral_factor_is_fitted(self) -> Number:
        """The teeth are over 10 depths long, where ISO's fit of Y_BS is not known to hold."""
        return 1.0 if self.given("spiral_factor") else _LONGEST_FITTED_TOOTH - self._tooth_length

    @check
    def _clear_of_resonance(self) -> Number:
        """The mesh runs in its main resonance, which should be avoided. K_v steps up there."""
        if self.parent.given("dynamic_factor"):
            return 1.0
        start, end = _RESONANCE
        ratio = self.resonance_ratio
        return self.parent.if_loaded(maths.maximum(start - ratio, ratio - end))

    @check
    def _within_scope(self) -> Number:
        """ISO 10300 is meant for a transverse contact ratio under 2, spiral angles up to 45° and
        pressure angles up to 30°."""
        mesh = self.parent
        return maths.minimum(
            2 - mesh.contact_ratio, 45 - mesh.spiral_angle, 30 - mesh.pressure_angle
        )

    @assumption("load_distribution_factor")
    def _mounting_assumed(self) -> str:
        left = [name for name in ("overhung", "pattern_check") if not self.given(name)]
        if self.parent.given("load_distribution_factor") or not left:
            return ""
        settings = " and ".join(f"iso.{name} is {{{name}}}" for name in left)
        return f"By default, {settings}, so K_Hβ is {{load_distribution_factor}}."


class ConeRating(RatedPair, IsoOilNames, Duty):
    """Each factor has a computed default, and a deck may give it instead."""

    by_iso = True

    rating = Option("The standard: ISO 10300:2023, method B1.", default="iso", choices=("iso",))
    iso = IsoConeMesh()

    @property
    def lists_designs(self) -> bool:
        sizes = [m.top_land for m in self.members] + [m.hardness for m in self.members]
        return any(map(np.ndim, sizes))

    @Input("", at_least=1, source=_LOAD)
    def dynamic_factor(self) -> Number:
        """K_v, on the load. By default it follows from the accuracy and the speed."""
        return self.if_loaded(self.iso.dynamic_factor())

    @Input("", at_least=1, source=_LOAD)
    def load_distribution_factor(self) -> Number:
        """K_Hβ, on the load. By default it follows from iso.overhung and iso.pattern_check."""
        return self.iso.face_load_factor()

    @Input("", at_least=1, source=_LOAD)
    def transverse_load_factor(self) -> Number:
        """K_Hα, on the load, for its uneven share among the pairs of teeth."""
        return self.iso.transverse_load_factor()

    @response("")
    def load_factor(self) -> Number:
        """K_A K_v K_Hβ K_Hα."""
        spread = self.load_distribution_factor * self.transverse_load_factor
        return self.overload_factor * self.dynamic_factor * spread

    @response("psi", source=FLANK)
    def nominal_contact_stress(self) -> Number:
        """σ_H0: with no load factors."""
        return self.iso.contact_stress_under(self.iso.nominal_line_load(self.load_torque))

    @response("psi", source=FLANK)
    def contact_stress(self) -> Number:
        """σ_H: with all rating factors. It is the same for both members."""
        return self.nominal_contact_stress * maths.sqrt(self.load_factor)

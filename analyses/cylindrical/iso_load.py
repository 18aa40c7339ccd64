"""One mesh's stiffness and load factors by ISO 6336-1. Its parent is the pair.

Each factor depends on the load. So each has a method that takes what it depends on, which serves
both the named quantity and the search for a rated torque.
"""

from typing import Any

from analyses.cylindrical.iso_modifications import IsoModifications
from analyses.gearing.metric import MICROMETERS, MM, MPA, NEWTONS
from analyses.iso6336 import load, tolerances
from harness import Input, Number, Option, Part, check, maths, response

_SOURCE = "ISO 6336-1"
_STIFFNESS = "N/(mm*um)"
#: K′ of a pinion that stiffens its shaft, and of one that does not.
_LAYOUTS = {
    "a": (0.48, 0.8),
    "b": (-0.48, -0.8),
    "c": (1.33, 1.33),
    "d": (-0.36, -0.6),
    "e": (-0.6, -1.0),
}


def unless_given(part: Part, name: str, computed: Number, scale: float = 1.0) -> Number:
    return getattr(part, name) * scale if part.given(name) else computed


class IsoLoad(IsoModifications):
    """Its methods work in ISO's units."""

    contact_ratio_factor: Any

    mesh_load_factor = Input(
        "", "K_γ, on the load, for power that splits unevenly.", default=1, at_least=1
    )
    verified_pattern = Option(
        "The contact pattern is verified as favourable.", default=False, source=_SOURCE
    )
    layout = Option(
        "An offset pinion is between its bearings and nearer the torque's end (a) or further (b),"
        " overhung (c), or on a shaft with a second gear (d, e).",
        default="a",
        choices=tuple(_LAYOUTS),
        source=_SOURCE,
    )
    integral_pinion = Option("The pinion is one piece with its shaft.", default=False)
    round_tolerances = Option(
        "Round the tolerances as ISO 1328-1 does. That puts small steps into the load factors.",
        default=False,
    )

    @property
    def _gears(self) -> tuple[Any, Any]:
        return self.parent.pinion.iso, self.parent.gear.iso

    def nominal_line_load(self, torque: Number) -> Number:
        """F_t / b, on the reference circle."""
        mesh = self.parent
        return torque / (mesh.pinion.pitch_radius * mesh.face_width) * NEWTONS / MM

    def _line_load_at(self, torque: Number) -> Number:
        return self.nominal_line_load(torque) * self.parent.overload_factor * self.mesh_load_factor

    @property
    def _line_load(self) -> Number:
        return self._line_load_at(self.parent.load_torque)

    @property
    def _mean_load(self) -> Number:
        return self._line_load * self.parent.dynamic_factor

    def _run_in(self, deviation: Number, wear: str) -> Number:
        """What running in leaves of a deviation."""
        worn = [gear.running_in(deviation, wear) for gear in self._gears]
        return deviation - (worn[0] + worn[1]) / 2

    def _coarser(self, tolerance: str) -> Number:
        return maths.maximum(*(getattr(gear, tolerance) for gear in self._gears)) * MICROMETERS

    @property
    def _pitch_error(self) -> Number:
        """f_pb."""
        return self._coarser("pitch_tolerance") * maths.cos(self.parent.phi_t)

    @Input("", above=0, source=_SOURCE)
    def blank_factor(self) -> Number:
        """C_R, on the stiffness. By default 1, or what the thinner web calls for."""
        webbed = [gear.blank_factor() for gear in self._gears if gear.given("web_width")]
        return maths.minimum(*webbed) if webbed else 1.0

    def _single_stiffness(self, line_load: Number) -> Number:
        mesh, gears = self.parent, self._gears

        def ordered(name: str) -> tuple[Number, Number]:
            smaller = mesh.of_smaller(lambda member: getattr(member.iso, name))
            return smaller, mesh.of_smaller(lambda member: getattr(member.mate.iso, name))

        flexibility = load.least_flexibility(ordered("per_tooth"), ordered("shift"))
        rack = sum(load.rack_factor(gear.parent.tool_addendum, mesh.phi) for gear in gears) / 2
        corrections = (self.blank_factor if mesh.by_iso else 1) * rack * maths.cos(mesh.psi)
        reason = "ISO's fit of the stiffness fails for these teeth; give iso.single_stiffness"
        flexibility = maths.provided(flexibility, maths.minimum(flexibility, corrections), reason)
        moduli = mesh.pinion.youngs_modulus * MPA, mesh.gear.youngs_modulus * MPA
        return load.single_stiffness(flexibility, corrections, moduli, line_load)

    @Input(_STIFFNESS, above=0, fixed_unit=True, source=_SOURCE)
    def single_stiffness(self) -> Number:
        """c′, of one pair of teeth."""
        return self._single_stiffness(self._line_load)

    @Input(_STIFFNESS, above=0, fixed_unit=True, source=_SOURCE)
    def mesh_stiffness(self) -> Number:
        """c_γα, the mean of all the teeth in mesh. c_γβ is 0.85 of it."""
        return load.mesh_stiffness(self.single_stiffness, self.parent.contact_ratio)

    @Input("kg/mm", above=0, fixed_unit=True, source=_SOURCE)
    def reduced_mass(self) -> Number:
        """m_red, per unit of face width, on the line of action. By default, that of plain disks."""
        first, second = (gear.mass() for gear in self._gears)
        return first * second / (first + second)

    def _resonance_ratio(self, stiffness: Number) -> Number:
        pinion = self.parent.pinion
        return pinion.mesh_speed / load.resonance_speed(pinion.teeth, stiffness, self.reduced_mass)

    @response("", source=_SOURCE)
    def resonance_ratio(self) -> Number:
        """N: the speed over that of the mesh's main resonance."""
        return self._resonance_ratio(self.mesh_stiffness)

    def _dynamic(self, line_load: Number, single: Number, ratio: Number) -> Number:
        mesh, deflection = self.parent, line_load / single
        errors = self._pitch_error, self._coarser("form_tolerance")
        pitch, form = (self._run_in(error, "pitch_wear") / deflection for error in errors)
        relieved = abs(1 - mesh.least_relief * MICROMETERS / deflection)
        coarser = maths.maximum(mesh.pinion.accuracy_class, mesh.gear.accuracy_class)
        excitation = load.Excitation(pitch, form, maths.where(5 - coarser, relieved, 1))
        start = load.resonance_start(line_load)
        return load.dynamic_factor(ratio, start, mesh.total_contact_ratio, excitation)

    def dynamic_factor(self) -> Number:
        """K_v."""
        return self._dynamic(self._line_load, self.single_stiffness, self.resonance_ratio)

    def _shaft_misalignment(self, mean_load: Number) -> Number:
        mesh = self.parent
        if mesh.given("misalignment"):
            return abs(mesh.misalignment) * MICROMETERS / load.SHAFT_GAP
        return self._by_method_c(mean_load)

    def _by_method_c(self, mean_load: Number) -> Number:
        mesh = self.parent
        diameter, term = mesh.of_smaller(lambda member: member.pitch_diameter), 0.0
        if mesh.given("pinion_offset"):
            stiffened, plain = _LAYOUTS[self.layout]
            slimness = diameter / mesh.shaft_diameter
            constant = (
                maths.where(slimness - 1.15, stiffened, plain) if self.integral_pinion else plain
            )
            lever = mesh.pinion_offset * (mesh.bearing_span / diameter) ** 2
            term = maths.where(-mesh.pinion_offset, 0.0, constant * lever * slimness**4)
        aspect = mesh.face_width / mesh.helices / diameter
        return load.shaft_misalignment(mean_load, aspect, term, double_helical=mesh.double_helical)

    @Input("uin", at_least=0, source=_SOURCE)
    def shaft_misalignment(self) -> Number:
        """f_sh, from the bending and twisting of the pinion and its shaft, or from a given
        misalignment."""
        return self._shaft_misalignment(self._mean_load) / MICROMETERS

    @Input("uin", at_least=0, source=_SOURCE)
    def mesh_misalignment(self) -> Number:
        """f_ma, from manufacture. By default it follows from the helix slope tolerances."""
        return maths.sqrt(sum(gear.helix_tolerance**2 for gear in self._gears))

    def _initial_misalignment(self, mean_load: Number, by_shaft: Number) -> Number:
        bent, erred = self.left_by_modifications(by_shaft)
        if self.verified_pattern:
            finest = (gear.helix_slope(tolerances.BASIC_CLASS) for gear in self._gears)
            found = abs(bent - maths.maximum(*finest))
        else:
            found = bent + erred
        return maths.maximum(found, 0.005 * mean_load, self._coarser("helix_tolerance") / 2)

    @Input("uin", at_least=0, source=_SOURCE)
    def initial_misalignment(self) -> Number:
        """F_βx, across the face, before running in."""
        by_shaft = self.shaft_misalignment * MICROMETERS
        return self._initial_misalignment(self._mean_load, by_shaft) / MICROMETERS

    def face_factor_of(self, mean_load: Number, stiffness: Number, initial: Number) -> Number:
        factor = load.face_load_factor(self._run_in(initial, "helix_wear"), stiffness, mean_load)
        if not self.parent.given("crowning"):
            return factor
        crowning = self._run_in(self.parent.crowning * MICROMETERS, "helix_wear")
        return maths.maximum(factor, load.crowned_face_factor(crowning, stiffness, mean_load))

    def face_load_factor(self) -> Number:
        """K_Hβ."""
        initial = self.initial_misalignment * MICROMETERS
        return self.face_factor_of(self._mean_load, self.mesh_stiffness, initial)

    def _root_face(self, face: Number) -> Number:
        slenderness = maths.minimum(*(gear.slenderness for gear in self._gears))
        return load.root_face_load_factor(face, slenderness)

    @Input("", at_least=1, source=_SOURCE)
    def root_face_load_factor(self) -> Number:
        """K_Fβ, on the load. By default it follows from K_Hβ."""
        return self._root_face(self.parent.load_distribution_factor)

    def _transverse(self, peak_load: Number, stiffness: Number, *, root: bool) -> Number:
        mesh = self.parent
        error = maths.maximum(self._pitch_error, self._coarser("form_tolerance"))
        error = self._run_in(error, "pitch_wear") * self.left_of_pitch_error
        ratio, total = mesh.contact_ratio, mesh.total_contact_ratio
        alone = 0.25 * ratio + 0.75 if root else ratio * self.contact_ratio_factor**2
        return load.transverse_load_factor(stiffness * error / peak_load, total, total / alone)

    def transverse_load_factor(self, *, root: bool) -> Number:
        """K_Fα for the root, or K_Hα."""
        peak_load = self._mean_load * self.parent.load_distribution_factor
        return self._transverse(peak_load, self.mesh_stiffness, root=root)

    @Input("", at_least=1, source=_SOURCE)
    def root_transverse_load_factor(self) -> Number:
        """K_Fα, on the load. If K_Hα is given, it is the same by default."""
        if self.parent.given("transverse_load_factor"):
            return self.parent.transverse_load_factor
        return self.transverse_load_factor(root=True)

    @property
    def root_load_factor(self) -> Number:
        """K_A K_γ K_v K_Fβ K_Fα."""
        mesh = self.parent
        spread = self.root_face_load_factor * self.root_transverse_load_factor
        return mesh.overload_factor * self.mesh_load_factor * mesh.dynamic_factor * spread

    def _stiffnesses_at(self, line_load: Number) -> tuple[Number, Number]:
        """c′ and c_γα."""
        single = unless_given(self, "single_stiffness", self._single_stiffness(line_load))
        stiffness = load.mesh_stiffness(single, self.parent.contact_ratio)
        return single, unless_given(self, "mesh_stiffness", stiffness)

    def dynamic_factor_at(self, line_load: Number) -> Number:
        single, stiffness = self._stiffnesses_at(line_load)
        return self._dynamic(line_load, single, self._resonance_ratio(stiffness))

    def factored_load_at(self, torque: Number, *, root: bool) -> Number:
        """F_t / b at another torque, with all the factors for the root or for the flanks."""
        mesh, line_load = self.parent, self._line_load_at(torque)
        stiffness, dynamic = self._stiffnesses_at(line_load)[1], self.dynamic_factor_at(line_load)
        mean = line_load * unless_given(mesh, "dynamic_factor", dynamic)
        shaft = unless_given(
            self, "shaft_misalignment", self._shaft_misalignment(mean), MICROMETERS
        )
        initial = self._initial_misalignment(mean, shaft)
        initial = unless_given(self, "initial_misalignment", initial, MICROMETERS)
        face = unless_given(
            mesh, "load_distribution_factor", self.face_factor_of(mean, stiffness, initial)
        )
        across = self._transverse(mean * face, stiffness, root=root)
        across = unless_given(mesh, "transverse_load_factor", across)
        if not root:
            return mean * face * across
        face = unless_given(self, "root_face_load_factor", self._root_face(face))
        return mean * face * unless_given(self, "root_transverse_load_factor", across)

    @check
    def _clear_of_resonance(self) -> Number:
        """The mesh runs in its main resonance, which should be avoided. K_v steps up there."""
        if self.parent.given("dynamic_factor"):
            return 1.0
        ratio = self.resonance_ratio
        below = load.resonance_start(self._line_load) - ratio
        return self.parent.if_loaded(maths.maximum(below, ratio - load.RESONANCE_END))

    @check
    def _layout_is_overhung(self) -> Number:
        """The pinion is outside its bearings, but the layout is not that of an overhung one. Set
        iso.layout to c."""
        if self.layout == "c" or self.parent.given("load_distribution_factor"):
            return 1.0
        return 0.5 - self.parent.pinion_offset

"""One gear in mesh: its stresses and life curves by ISO 6336-2 and -3."""

from analyses.cylindrical.iso_tooth import IsoOfGear
from analyses.gearing import involute, steel
from analyses.gearing.fatigue import LifeCurve
from analyses.gearing.metric import MICROMETERS, MPA
from analyses.gearing.parts import Facet
from analyses.iso6336 import load, pitting, root
from harness import Input, Number, check, maths, response

_FLANK, _ROOT = "ISO 6336-2", "ISO 6336-3"


class IsoMethod(IsoOfGear):
    """The method on a gear of any kind, which places the load and gives the stresses under it."""

    def running_in(self, deviation: Number, wear: str) -> Number:
        limit = self.parent.contact_fatigue_limit * MPA
        return getattr(self.group, wear).of(deviation, self._mesh.iso.velocity, limit)

    @response("in", source=_ROOT)
    def bending_arm(self) -> Number:
        """h_Fe, or a bevel gear's h_Fa: from the critical section to the load."""
        return self._loading[0] / self.normal_pitch

    @Input("", above=0, source=_ROOT)
    def stress_correction_factor(self) -> Number:
        """Y_S, on the bending stress."""
        return root.stress_correction_factor(self.root_chord, self.bending_arm, self.notch)

    def bending_stress(self) -> Number:
        return self.parent.nominal_root_stress * self._mesh.iso.root_load_factor

    @property
    def _torque_to_scale(self) -> Number:
        """A duty cycle's torques. One load can be rated without knowing it."""
        mesh = self._mesh
        usual = load.FULL_LINE_LOAD / mesh.iso.nominal_line_load(1.0)
        return mesh.load_torque if mesh.is_duty_cycle else usual

    def bending_rated_torque(self) -> Number:
        def stress_at(torque: Number) -> Number:
            return self.root_stress_under(self._mesh.iso.factored_load_at(torque, root=True))

        return self.parent.root_fatigue.rated_load(stress_at, self._torque_to_scale)

    def pitting_rated_torque(self) -> Number:
        def stress_at(torque: Number) -> Number:
            line_load = self._mesh.iso.factored_load_at(torque, root=False)
            return self.contact_stress_under(line_load)

        return self.parent.flank_fatigue.rated_load(stress_at, self._torque_to_scale)

    @property
    def _is_worked_by_hard_mate(self) -> bool:
        gear = self.parent
        return bool(gear.through_hardened and gear.mate.kind.treatment in ("case", "nitrided"))

    def _if_larger(self, credit: Number) -> Number:
        return maths.where(self.parent.teeth - self.parent.mate.teeth, credit, 1)

    def hardness_ratio_factor(self) -> Number:
        """Z_W."""
        gear, mate, mesh = self.parent, self.parent.mate, self._mesh
        if self._is_worked_by_hard_mate:
            flanks = mate.flank_roughness * MICROMETERS, gear.flank_roughness * MICROMETERS
            film = mesh.iso.relative_radius, mesh.oil_viscosity, mesh.iso.velocity
            roughness = pitting.equivalent_roughness(*flanks, *film)
            return self._if_larger(pitting.work_hardening_factor(gear.hardness, roughness))
        if not (gear.through_hardened and mate.through_hardened):
            return 1.0
        ratio = maths.minimum(gear.teeth / mate.teeth, 20)
        return steel.hardness_ratio_factor(mate.hardness / gear.hardness, ratio)

    @property
    def _flank_factors(self) -> Number:
        """Z_L Z_v Z_R Z_W Z_X."""
        iso = self._mesh.iso
        film = self.credit(iso.lubricant_factor * iso.velocity_factor * iso.roughness_factor)
        return film * self.parent.hardness_ratio_factor * self.flank_size_factor

    def contact_basis(self) -> Number:
        """The contact strength at the knee of the life curve."""
        return self.parent.contact_fatigue_limit * self._flank_factors

    def pitting_curve(self) -> LifeCurve:
        """Toward the static strength, the factors of the basis fade out."""
        static = 1.0
        if self._is_worked_by_hard_mate:
            static = self._if_larger(pitting.static_work_hardening_factor(self.parent.hardness))
        curve: LifeCurve = self.flank_curve(self._mesh, self.credit(static / self._flank_factors))
        return curve

    def bending_curve(self) -> LifeCurve:
        correction, strength = self.stress_correction_factor, self.yield_in_mpa
        static = root.static_notch_factor(self.group, correction, strength)
        gain = self.credit(static / self.root_factors)
        return root.life_curve(self.group, self._mesh.iso.root_life_end, gain)

    @check
    def _notch_is_fitted(self) -> Number:
        """The fillet's notch parameter is outside 1 to 8, where ISO's Y_S holds."""
        if self.given("stress_correction_factor"):
            return 1.0
        return maths.minimum(self.notch - 1, 8 - self.notch)


class IsoGear(IsoMethod):
    """The method on a cylindrical gear, with the factors that depend on the mate."""

    @property
    def _loading(self) -> tuple[Number, Number]:
        """h_Fe and α_Fen, for a load at the virtual gear's highest point of single contact."""
        gear, mesh, radius = self.parent, self._mesh, self.virtual_teeth / 2
        base, tip = involute.base_radius(radius, mesh.phi), radius + gear.in_modules(gear.addendum)
        reason = "the virtual gear's tips are inside its base"
        tip = maths.provided(tip, gear.side * (tip - base), reason)
        shared = maths.maximum(mesh.iso.virtual_contact_ratio - 1, 0) * involute.base_pitch(
            1, mesh.phi
        )
        point = gear.side * involute.curvature_radius(tip, base) - shared
        roll = maths.provided(point / base, point / base, involute.INTERFERENCE)
        return root.loading(self.section, roll, radius, gear.thickness, mesh.phi)

    @Input("", above=0, source=_ROOT)
    def form_factor(self) -> Number:
        """Y_F, on the bending stress, with f_ε."""
        mesh, (arm, angle) = self._mesh, self._loading
        sharing = root.load_sharing_factor(mesh.iso.virtual_contact_ratio, mesh.iso.overlap)
        return sharing * root.form_factor(
            self.parent.in_modules(self.root_chord), arm, angle, mesh.phi
        )

    def root_stress_under(self, line_load: Number) -> Number:
        """In psi, under a load in N/mm of the width in contact."""
        gear, mesh = self.parent, self._mesh
        if gear.given("face_width"):  # the root helps for one module beyond each end of the contact
            most = mesh.face_width + 2 * mesh.helices / mesh.diametral_pitch
            line_load = line_load * mesh.face_width / maths.minimum(gear.width, most)
        tooth = self.form_factor * self.stress_correction_factor * gear.rim_factor
        factors = tooth * mesh.iso.root_helix_factor * mesh.iso.deep_tooth_factor
        return line_load / mesh.module * factors / MPA

    @Input("", above=0, source=_FLANK)
    def single_pair_factor(self) -> Number:
        """Z_B or Z_D, on the contact stress: from the pitch point to this flank's worst."""
        gear, mesh = self.parent, self._mesh
        if gear.side < 0:
            return 1.0
        radii = (mesh.relative_radius_at(point) for point in (gear.pitch_point, gear.lowest_single))
        ratio = next(radii) / next(radii)
        return pitting.single_pair_factor(ratio, mesh.iso.overlap, mesh.iso.modification_factor)

    def contact_stress_under(self, line_load: Number) -> Number:
        return self.single_pair_factor * self._mesh.iso.contact_stress_under(line_load)

    def contact_stress(self) -> Number:
        mesh = self._mesh
        return self.single_pair_factor * mesh.nominal_contact_stress * maths.sqrt(mesh.load_factor)


class IsoMeshedNames(Facet, when=("rating", "iso")):
    """What ISO's rating adds to the names of a gear in mesh."""

    @response("psi", source=_ROOT)
    def nominal_root_stress(self) -> Number:
        """σ_F0: at the fillet, with no load factors."""
        mesh = self.mesh
        return self.iso.root_stress_under(mesh.iso.nominal_line_load(mesh.load_torque))

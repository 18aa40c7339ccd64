"""One gear's stresses and life curves by AGMA 2001."""

from typing import Any

from analyses.gearing import steel
from analyses.gearing.fatigue import LONGEST_LIFE, LifeCurve, Polyline
from analyses.gearing.parts import Facet
from harness import Input, Number, Part, maths


class AgmaGear(Part):
    """The method. Its parent is the gear, which holds the names."""

    @property
    def _mesh(self) -> Any:
        return self.parent.mesh

    @property
    def _load_per_torque(self) -> Number:
        """The factored tangential load per unit of face width and of pinion torque."""
        mesh = self._mesh
        lever = mesh.pinion.working_pitch_diameter / 2
        return mesh.load_factor * self.parent.size_factor / (lever * mesh.face_width)

    @property
    def _bending_per_torque(self) -> Number:
        section = self.parent.bending_geometry_factor / self._mesh.transverse_pitch
        return self._load_per_torque * self.parent.rim_factor / section

    @property
    def _contact_squared_per_torque(self) -> Number:
        mesh = self._mesh
        pressure = self._load_per_torque / (mesh.smaller_diameter * mesh.pitting_geometry_factor)
        return mesh.elastic_coefficient**2 * pressure * mesh.surface_factor

    def bending_stress(self) -> Number:
        return self._mesh.load_torque * self._bending_per_torque

    def contact_stress(self) -> Number:
        return maths.sqrt(self._mesh.load_torque * self._contact_squared_per_torque)

    def bending_rated_torque(self) -> Number:
        return self.parent.bending_strength / self._bending_per_torque

    def pitting_rated_torque(self) -> Number:
        return self.parent.contact_strength**2 / self._contact_squared_per_torque

    def hardness_ratio_factor(self) -> Number:
        """C_H."""
        gear, mate = self.parent, self.parent.mate
        if not (gear.through_hardened and mate.through_hardened):
            return 1.0
        # AGMA's chart ends at a ratio of 20, and so does ISO's.
        ratio = 20 if gear.is_rack else gear.teeth / mate.teeth
        return steel.hardness_ratio_factor(mate.hardness / gear.hardness, ratio)

    def bending_basis(self) -> Number:
        """The bending strength but for its life factor."""
        gear = self.parent
        return gear.allowable_bending_stress * gear.reversal_factor / self._mesh.strength_debit

    def contact_basis(self) -> Number:
        gear = self.parent
        allowable = gear.allowable_contact_stress * gear.hardness_ratio_factor
        return allowable / self._mesh.strength_debit

    def bending_life_factor(self, cycles: Number) -> Number:
        return self.bending_curve().factor(cycles)

    def pitting_life_factor(self, cycles: Number) -> Number:
        return self.pitting_curve().factor(cycles)

    def curve_fall(self) -> Number:
        """Positive if the life curves fall, so that they give a life.

        AGMA 2101, clause 17.2, takes both life factors as 1 for iron and bronze. What is given by
        its numbers may be a steel, and keeps the debit for a long life if its modulus is steel's.
        """
        gear = self.parent
        return gear.steel_likeness if gear.by_numbers else 1.0 if gear.kind.treatment else -1.0

    def _without_credit(self, long: steel.PowerLaw) -> LifeCurve:
        end = maths.where(self.curve_fall(), long.factor(LONGEST_LIFE), 1.0)
        return Polyline([(long.cycles(1.0), 1.0), (LONGEST_LIFE, end)])

    def bending_curve(self) -> LifeCurve:
        gear = self.parent
        long = steel.CRITICAL_BENDING if self._mesh.critical_service else steel.BENDING
        match gear.kind.treatment:
            case "through":
                short = steel.through_hardened_short_bending(gear.hardness)
            case "case":
                short = steel.CARBURIZED_SHORT_BENDING
            case "nitrided":
                short = steel.NITRIDED_SHORT_BENDING
            case _:
                return self._without_credit(long)
        return steel.Curve(short, long, steel.FEWEST_BENDING_CYCLES)

    def pitting_curve(self) -> LifeCurve:
        treatment = self.parent.kind.treatment
        long = steel.CRITICAL_PITTING if self._mesh.critical_service else steel.PITTING
        if not treatment:
            return self._without_credit(long)
        if treatment == "nitrided":
            return steel.joined(steel.NITRIDED_SHORT_PITTING, long, steel.FEWEST_PITTING_CYCLES)
        return steel.Curve(steel.CRITICAL_PITTING, long, steel.FEWEST_PITTING_CYCLES)


class AgmaGearNames(Facet, when=("rating", "agma")):
    """What only AGMA's rating gives a gear by itself."""

    size_factor = Input("", "K_s, on the load.", default=1, above=0, source="AGMA 2001")

    def _allowable(self, position: int, name: str) -> Number:
        if not self.grade.allowables:
            return self.unavailable(f"AGMA gives none for the material '{self.material}'")
        return self.if_material_fits(self.grade.allowables[position].at(self.hardness), name)

    @Input("psi", above=0, source="AGMA 2001")
    def allowable_bending_stress(self) -> Number:
        """s_at, for 10⁷ cycles and 99 % survival. By default, the material's."""
        return self._allowable(0, "allowable_bending_stress")

    @Input("psi", above=0, source="AGMA 2001")
    def allowable_contact_stress(self) -> Number:
        """s_ac, for 10⁷ cycles and 99 % survival. By default, the material's."""
        return self._allowable(1, "allowable_contact_stress")


class AgmaMeshedNames(Facet, when=("rating", "agma")):
    """What it gives a gear in mesh."""

    @Input("", above=0, source="AGMA 908, eq. 5.1")
    def bending_geometry_factor(self) -> Number:
        """J. By default it is computed from the generated fillet; an internal gear's must be
        given."""
        return self.generated_geometry_factor()

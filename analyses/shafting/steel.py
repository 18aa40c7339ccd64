"""A shaft's steel, and its strength at the shaft's size."""

from analyses.gearing.metric import MICROMETERS, MM, MPA
from analyses.gearing.parts import Facet
from analyses.shafting import din743
from analyses.shafting.beam import second_moment, section_area
from analyses.shafting.din743 import GRADES, NotchedSection, Stresses
from harness import Input, Number, Option, maths

SOURCE = "DIN 743"


def nominal_stresses(
    diameter: Number, moment: Number, torque: Number, thrust: Number = 0.0
) -> Stresses:
    """In MPa, from inch units."""
    per_moment = MPA * diameter / (2 * second_moment(diameter))
    axial = MPA * thrust / section_area(diameter)
    return Stresses(per_moment * moment, per_moment * torque / 2, axial)


def material_option() -> Option:
    meaning = "The steel: quenched and tempered, or for 16MnCr5 and 18CrNiMo7-6 the core."
    return Option(meaning, default="42CrMo4", choices=tuple(GRADES), source=SOURCE)


class ShaftSteel(Facet):
    """For a part with a `blank_diameter`, which is that at heat treatment."""

    material = material_option()
    roughness = Input("uin", "R_z, at the fillets.", default=6.3 / MICROMETERS, above=0)

    @Input("psi", above=0, source=SOURCE)
    def tensile_strength(self) -> Number:
        """σ_B(d), at this shaft's size. By default, that of the material."""
        if self.given("yield_strength"):
            return self.unavailable("the material's may not suit the given yield_strength")
        grade, size = GRADES[self.material], self.blank_diameter * MM
        return (
            grade.tensile / MPA * din743.hardening_factor(size, grade.tensile_fall, grade.largest)
        )

    @Input("psi", above=0, source=SOURCE)
    def yield_strength(self) -> Number:
        """σ_S(d), at this shaft's size. By default, that of the material."""
        if self.given("tensile_strength"):
            return self.unavailable("the material's may not suit the given tensile_strength")
        grade, size = GRADES[self.material], self.blank_diameter * MM
        return grade.yielding / MPA * din743.hardening_factor(size, grade.yield_fall, grade.largest)

    @property
    def _strengths(self) -> tuple[Number, Number]:
        return self.tensile_strength * MPA, self.yield_strength * MPA

    def under_hub(self, diameter: Number, mounting: str) -> NotchedSection:
        size, (tensile, yielding) = diameter * MM, self._strengths
        return NotchedSection(size, tensile, yielding, din743.HUB_NOTCHES[mounting](size, tensile))

    def at_shoulder(
        self, small: Number, large: Number, fillet: Number, *, with_steps: bool = False
    ) -> NotchedSection:
        """Without the two credits that come in steps, it is a little on the safe side, and smooth.
        A shoulder that is too slight for the formulas is rated as the slightest that they cover."""
        large = maths.maximum(large, small / din743.SLIGHTEST_SHOULDER)
        shape, (tensile, yielding) = (small * MM, large * MM, fillet * MM), self._strengths
        concentration = din743.shoulder_concentration(*shape)
        low_term = din743.low_shoulder_term(*shape) if with_steps else 0.0
        return NotchedSection(
            shape[0],
            tensile,
            yielding,
            din743.shoulder_notch(concentration, shape[2], yielding, low_term),
            din743.roughness_factors(self.roughness * MICROMETERS, tensile),
            din743.yield_gain(concentration.bending) if with_steps else 1.0,
        )

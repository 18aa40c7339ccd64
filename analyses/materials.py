"""What a gear is made of: the names that decks use, and what each rating knows of them."""

from typing import Literal, NamedTuple

from analyses.gearing import metric, steel
from analyses.iso6336 import materials as iso
from analyses.iso6336.load import STEEL_MODULUS
from harness import Input, Number, Option, assumption, check, maths

#: In psi. A material that is not named is taken for steel only if its modulus lies between.
_STEEL_MODULI = 27.5e6, 33e6
_USUAL_HARDNESS = 250


class Substance(NamedTuple):
    """Typical values in SI units, but the modulus in MPa. No rating depends on the last two."""

    modulus: float
    poisson_ratio: float
    density: float
    conductivity: float
    specific_heat: float


_STEEL = Substance(30e6 * metric.MPA, 0.3, 0.283 * metric.KG_PER_M3, 50, 485)
_ISO_STEEL = _STEEL._replace(modulus=STEEL_MODULUS, density=7830)
_CAST_STEEL = _ISO_STEEL._replace(modulus=202_000)
_DUCTILE_IRON = Substance(173_000, 0.3, 7100, 36, 544)
_GRAY_IRON = Substance(120_000, 0.25, 7200, 46, 544)
_TIN_BRONZE = Substance(103_000, 0.34, 8800, 71, 376)
_ALUMINUM_BRONZE = Substance(110_000, 0.32, 7450, 59, 420)


class Kind(NamedTuple):
    """A material with its heat treatment, of any grade."""

    substance: Substance | None
    group: iso.Group
    #: For a steel, which of AGMA's life curves it has.
    treatment: Literal["through", "case", "nitrided", ""] = ""


KINDS = {
    "through_hardened": Kind(_STEEL, iso.TEMPERED, "through"),
    "carburized": Kind(_STEEL, iso.CASE_HARDENED, "case"),
    "induction_hardened": Kind(_STEEL, iso.CASE_HARDENED, "case"),
    "nitrided": Kind(_STEEL, iso.NITRIDED, "nitrided"),
    "nitralloy": Kind(_STEEL, iso.NITRIDED, "nitrided"),
    "nitrocarburized": Kind(_STEEL, iso.NITROCARBURIZED, "nitrided"),
    "normalized": Kind(_STEEL, iso.NORMALIZED, "through"),
    "carbon_steel": Kind(_STEEL, iso.TEMPERED, "through"),
    "cast_steel": Kind(_CAST_STEEL, iso.NORMALIZED, "through"),
    "cast_carbon_steel": Kind(_CAST_STEEL, iso.TEMPERED, "through"),
    "cast_alloy_steel": Kind(_CAST_STEEL, iso.TEMPERED, "through"),
    "ductile_iron": Kind(_DUCTILE_IRON, iso.TEMPERED),
    "ferritic_ductile_iron": Kind(_DUCTILE_IRON, iso.BRITTLE),
    "malleable_iron": Kind(_DUCTILE_IRON, iso.MALLEABLE),
    "gray_iron": Kind(_GRAY_IRON, iso.BRITTLE),
    "tin_bronze": Kind(_TIN_BRONZE, iso.UNLISTED),
    "aluminum_bronze": Kind(_ALUMINUM_BRONZE, iso.UNLISTED),
    "other": Kind(None, iso.UNLISTED),
}
#: The kind, and AGMA 2101's least allowable bending and contact stress in MPa, by ASTM class.
_IRONS_AND_BRONZES = {
    "gray_iron_20": ("gray_iron", 34.5, 345),
    "gray_iron_30": ("gray_iron", 59, 450),
    "gray_iron_40": ("gray_iron", 90, 520),
    "ductile_iron_60": ("ferritic_ductile_iron", 150, 530),
    "ductile_iron_80": ("ductile_iron", 150, 530),
    "ductile_iron_100": ("ductile_iron", 185, 635),
    "ductile_iron_120": ("ductile_iron", 215, 710),
    "tin_bronze": ("tin_bronze", 39.5, 205),
    "aluminum_bronze": ("aluminum_bronze", 165, 450),
}


class Material(NamedTuple):
    kind: str
    #: ISO's ML, MQ or ME, as 0, 1 or 2.
    quality: int = 0
    #: AGMA's, for bending and for contact.
    allowables: tuple[steel.Allowable, steel.Allowable] | None = None

    @property
    def limits(self) -> iso.Limits | None:
        return iso.LIMITS[self.kind][self.quality] if self.kind in iso.LIMITS else None


MATERIALS = {
    **{
        name: Material(name[:-2], int(name[-1]) - 1, allowables)
        for name, allowables in steel.ALLOWABLES.items()
    },
    **{
        name: Material(kind, 0, (steel.in_mpa(bending), steel.in_mpa(contact)))
        for name, (kind, bending, contact) in _IRONS_AND_BRONZES.items()
    },
    **{
        f"{kind}_{word}": Material(kind, quality)
        for kind in KINDS
        for quality, word in enumerate(iso.QUALITIES)
        if kind in iso.LIMITS
    },
    "other": Material("other"),
}


class Metal(steel.Fatigued):
    """A gear of a named material, or of one that is given by its numbers. Its pair has `by_iso`."""

    material = Option(
        "The material, with AGMA's grade or class, or with ISO's quality ML, MQ or ME.",
        default="through_hardened_1",
        choices=tuple(MATERIALS),
    )

    @property
    def by_numbers(self) -> bool:
        """Whether the deck gives a strength for a material that it does not name."""
        if self.given("material"):
            return False
        if self.mesh.by_iso:
            return self.given("contact_fatigue_limit") or self.given("root_fatigue_limit")
        tempered = self.given("hardness") and not self.given("youngs_modulus")
        strengths = "allowable_bending_stress", "allowable_contact_stress"
        return any(map(self.given, strengths)) and not tempered

    @property
    def grade(self) -> Material:
        return MATERIALS[self.material]

    @property
    def kind(self) -> Kind:
        return KINDS["other" if self.by_numbers else self.grade.kind]

    @property
    def through_hardened(self) -> bool:
        return self.kind.treatment == "through"

    @property
    def steel_likeness(self) -> Number:
        """Positive where the modulus is a steel's."""
        low, high = _STEEL_MODULI
        return maths.minimum(self.youngs_modulus - low, high - self.youngs_modulus)

    def if_material_fits(self, value: Number, name: str) -> Number:
        """The material's value, unless that material is the default and the modulus belies it."""
        if self.given("material") or not self.given("youngs_modulus"):
            return value
        reason = f"the modulus is not steel's, so name the material or give its {name}"
        return maths.provided(value, self.steel_likeness, reason)

    def _typical(self, field: str) -> Number:
        substance = KINDS[self.grade.kind].substance
        if substance is None:
            return self.unavailable("nothing is assumed of the material 'other'")
        return getattr(_ISO_STEEL if substance is _STEEL and self.mesh.by_iso else substance, field)

    @Input("psi", default=30e6, above=0)
    def youngs_modulus(self) -> Number:
        """Young's modulus. By default, the material's."""
        return self._typical("modulus") / metric.MPA

    @Input("", default=0.3, at_least=0, at_most=0.5)
    def poisson_ratio(self) -> Number:
        """Poisson's ratio. By default, the material's."""
        return self._typical("poisson_ratio")

    @Input("lb/in^3", default=0.283, above=0)
    def density(self) -> Number:
        """Density. By default, the material's."""
        return self.if_material_fits(self._typical("density") / metric.KG_PER_M3, "density")

    @Input("W/(m*K)", default=_STEEL.conductivity, above=0, fixed_unit=True)
    def thermal_conductivity(self) -> Number:
        """Thermal conductivity, for the flash temperature. By default, the material's."""
        return self.if_material_fits(self._typical("conductivity"), "thermal_conductivity")

    @Input("J/(kg*K)", default=_STEEL.specific_heat, above=0, fixed_unit=True)
    def specific_heat(self) -> Number:
        """Specific heat, for the flash temperature. By default, the material's."""
        return self.if_material_fits(self._typical("specific_heat"), "specific_heat")

    @property
    def effusivity(self) -> Number:
        """How readily the surface takes up heat, in SI units."""
        capacity = self.density * metric.KG_PER_M3 * self.specific_heat
        return maths.sqrt(self.thermal_conductivity * capacity)

    @property
    def brinell_per_unit(self) -> float:
        """Brinell hardness per unit of the hardness in which ISO states this material's limits."""
        in_vickers = self.through_hardened and self.kind.group is iso.TEMPERED
        return iso.BRINELL_PER_VICKERS if in_vickers else 1.0

    @property
    def charted_hardness(self) -> tuple[float, float] | None:
        """The Brinell hardness over which the rating knows the material, if it has any effect."""
        treatment, limits = self.kind.treatment, self.grade.limits
        if not self.mesh.by_iso:
            return {"through": (150, 450), "nitrided": (270, 340)}.get(treatment)
        if self.by_numbers or treatment in ("case", "nitrided") or not (limits and limits.hardness):
            return None
        low, high = limits.hardness
        return low * self.brinell_per_unit, high * self.brinell_per_unit

    @Input("", default=_USUAL_HARDNESS, above=25)
    def hardness(self) -> Number:
        """Brinell hardness; of a nitrided steel, its core's. By default 250 for through-hardened
        alloy steel, and otherwise the least for which the rating knows the material."""
        charted = self.charted_hardness
        usual = self.grade.kind == "through_hardened" or not charted
        return charted[0] if charted and not usual else _USUAL_HARDNESS

    @check
    def _hardness_is_charted(self) -> Number:
        """The hardness is outside the range for which the rating gives this material's strength."""
        if not (charted := self.charted_hardness):
            return 1.0
        return maths.minimum(self.hardness - charted[0], charted[1] - self.hardness)

    @check
    def _hardness_is_used(self) -> Number:
        """The hardness given has no effect on this material's strength."""
        return -1.0 if self.given("hardness") and not self.charted_hardness else 1.0

    @assumption("bending_strength", "contact_strength")
    def _material_assumed(self) -> str:
        if self.by_numbers:
            return (
                "The material is given only by its numbers, so it gets no credit for a short life"
                " or for work hardening. If it is a steel, name it."
            )
        grade = self.grade
        if not (self.mesh.by_iso and grade.allowables and grade.limits):
            return ""
        return (
            f"AGMA's {self.material} is rated as ISO's {grade.kind}_{iso.QUALITIES[grade.quality]}."
        )

"""Steel's fatigue strength: AGMA 2001's allowable stresses and stress-cycle curves."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from analyses.gearing import metric
from analyses.gearing.fatigue import LONGEST_LIFE, Polyline
from analyses.gearing.parts import OfMesh
from harness import Input, Number, Option, check, maths

#: The share of its bending strength that a tooth keeps when it is loaded on both flanks.
REVERSED_BENDING = 0.7


class Allowable(NamedTuple):
    """A stress in psi that rises in a straight line with the Brinell hardness."""

    base: float
    per_brinell: float = 0.0

    def at(self, hardness: Number) -> Number:
        return self.base + self.per_brinell * hardness if self.per_brinell else self.base


def in_mpa(base: float, per_brinell: float = 0.0) -> Allowable:
    """An allowable that AGMA 2101 gives in MPa."""
    return Allowable(base / metric.MPA, per_brinell / metric.MPA)


#: Bending and contact, for 10⁷ cycles and 99 % survival, by heat treatment and grade.
ALLOWABLES = {
    "through_hardened_1": (Allowable(12_800, 77.3), Allowable(29_100, 322)),
    "through_hardened_2": (Allowable(16_400, 102), Allowable(34_300, 349)),
    "carburized_1": (Allowable(55_000), Allowable(180_000)),
    "carburized_2": (Allowable(65_000), Allowable(225_000)),
    "carburized_3": (Allowable(75_000), Allowable(275_000)),
    # With hardened roots (pattern A), and 50 HRC.
    "induction_hardened_1": (in_mpa(310), in_mpa(1170)),
    "induction_hardened_2": (in_mpa(380), in_mpa(1310)),
    # Alloys such as 4140 at 83.5 HR15N, then Nitralloy 135M. The hardness is the core's.
    "nitrided_1": (in_mpa(83.8, 0.568), in_mpa(1035)),
    "nitrided_2": (in_mpa(110, 0.749), in_mpa(1125)),
    "nitralloy_1": (in_mpa(87.76, 0.594), in_mpa(1170)),
    "nitralloy_2": (in_mpa(114.81, 0.7848), in_mpa(1260)),
}


class PowerLaw(NamedTuple):
    """Strength, over the allowable stress, against load cycles."""

    scale: Number
    decay: Number

    def factor(self, cycles: Number) -> Number:
        return self.scale * cycles**-self.decay

    def cycles(self, factor: Number) -> Number:
        least = self.factor(LONGEST_LIFE)
        return (self.scale / maths.maximum(factor, least)) ** (1 / self.decay)


BENDING = PowerLaw(1.3558, 0.0178)
CRITICAL_BENDING = PowerLaw(1.6831, 0.0323)
CARBURIZED_SHORT_BENDING = PowerLaw(6.1514, 0.1192)
NITRIDED_SHORT_BENDING = PowerLaw(3.517, 0.0817)
PITTING = PowerLaw(1.4488, 0.023)
NITRIDED_SHORT_PITTING = PowerLaw(1.249, 0.0138)
#: For short lives, and for all lives in critical service.
CRITICAL_PITTING = PowerLaw(2.466, 0.056)
#: Below these numbers of cycles the strength rises no further.
FEWEST_BENDING_CYCLES, FEWEST_PITTING_CYCLES = 1e3, 1e4


class Curve(NamedTuple):
    """A steep law for short lives and a flat one for long lives. The higher one holds."""

    short: PowerLaw
    long: PowerLaw
    fewest_cycles: float

    def factor(self, cycles: Number) -> Number:
        cycles = maths.maximum(cycles, self.fewest_cycles)
        return maths.maximum(self.short.factor(cycles), self.long.factor(cycles))

    def cycles(self, factor: Number) -> Number:
        return maths.maximum(self.short.cycles(factor), self.long.cycles(factor))


def joined(short: PowerLaw, long: PowerLaw, fewest_cycles: float) -> Polyline:
    """One law up to where the two cross and the other beyond, whichever is the steeper."""
    knee = (short.scale / long.scale) ** (1 / (short.decay - long.decay))
    ends = (short, fewest_cycles), (long, knee), (long, LONGEST_LIFE)
    return Polyline([(cycles, law.factor(cycles)) for law, cycles in ends])


def hardness_ratio_factor(hardness_ratio: Number, gear_ratio: Number) -> Number:
    """The gain of a through-hardened gear from a smaller and harder through-hardened pinion.

    It is AGMA 2001's C_H, and ISO 6336-2's Z_W.
    """
    gain = 0.00898 * maths.minimum(hardness_ratio, 1.7) - 0.00829
    return 1 + maths.where(hardness_ratio - 1.2, gain * maths.maximum(gear_ratio - 1, 0), 0)


def interpolate(x: Number, table: Sequence[tuple[float, float]]) -> Number:
    """Straight lines between the table's points, and level beyond its ends."""
    y: Number = table[0][1]
    for (left, low), (right, high) in pairwise(table):
        covered = maths.minimum(maths.maximum(x, left), right) - left
        y = y + covered * (high - low) / (right - left)
    return y


def through_hardened_short_bending(hardness: Number) -> PowerLaw:
    """AGMA draws curves for three hardnesses. They meet the long-life curve at 3e6 cycles."""
    decay = interpolate(hardness, [(160, 0.0538), (250, 0.1045), (400, 0.148)])
    return PowerLaw(BENDING.factor(3e6) * 3e6**decay, decay)


class Fatigued(OfMesh):
    """A steel pinion or gear that must last for the life that its pair asks."""

    material: Any

    hardness = Input("", "Brinell hardness, if through-hardened.", default=250, above=25)
    reversed_bending = Option(
        "Both flanks carry load, as an idler's do: the bending strength falls to 70 %. Unless this"
        " is given, a duty cycle that brakes has that effect too.",
        default=False,
    )

    @Input("cycles", above=0, in_list_at_least=0)
    def cycles(self) -> Number:
        """Load cycles that each tooth must last. By default they follow from the design hours, or
        from the mate's cycles, or else from 10⁷ turns of the pinion."""
        return self.cycles_from_pinion()

    def cycles_from_pinion(self) -> Number:
        pair = self.mesh
        if pair.given("design_hours"):
            turns = 60 * pair.pinion.speed * pair.design_hours
        elif self is pair.pinion:
            counted = pair.gear.given("cycles") and not getattr(pair.gear, "is_rack", False)
            turns = pair.gear.cycles * pair.gear_ratio if counted else 1e7
        else:
            turns = pair.pinion.cycles
        return turns if self is pair.pinion else turns / pair.gear_ratio

    @property
    def reversal_factor(self) -> Number:
        if self.reversed_bending or self.given("reversed_bending"):
            return REVERSED_BENDING if self.reversed_bending else 1.0
        return maths.where(self.mesh.reversal, REVERSED_BENDING, 1.0)

    @property
    def through_hardened(self) -> bool:
        return str(self.material).startswith("through_hardened")

    @check
    def _hardness_is_charted(self) -> Number:
        """AGMA's allowables for through-hardened steel span about 150 to 450 HB."""
        if not self.through_hardened:
            return 1.0
        return maths.minimum(self.hardness - 150, 450 - self.hardness)

    @check
    def _hardness_is_used(self) -> Number:
        """The hardness given has no effect, as the steel is carburized."""
        return -1.0 if self.given("hardness") and not self.through_hardened else 1.0

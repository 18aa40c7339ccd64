"""The strength of a solid steel shaft at a notch, by DIN 743, in mm and MPa.

It is for unlimited life, and for a notch with no hard skin. The formulas follow open programs and
the standard's published examples; its text was not at hand.
"""

from typing import NamedTuple

from analyses.shafting.loading import size_of
from harness import Number, maths

#: The least safety factor that the standard asks for, against fatigue and against yield.
LEAST_SAFETY = 1.2
#: The shoulder's formulas hold up to this ratio of its diameters.
SLIGHTEST_SHOULDER = 0.98
#: K_2F: how far a solid section in bending or torsion may pass first yield.
_PLASTIC_SUPPORT = 1.2
_ROOT_3 = 3**0.5


class ShaftGrade(NamedTuple):
    """σ_B and σ_S at 16 mm, the fall of each in a decade of diameter, and where that ends."""

    tensile: float
    yielding: float
    tensile_fall: float = 0.26
    yield_fall: float = 0.34
    largest: float = 300


#: Quenched and tempered, but for the last two, which are the cores of case-hardened shafts.
GRADES = {
    "C45": ShaftGrade(700, 490),
    "34CrMo4": ShaftGrade(1000, 800),
    "41Cr4": ShaftGrade(1000, 800),
    "42CrMo4": ShaftGrade(1100, 900),
    "34CrNiMo6": ShaftGrade(1200, 1000),
    "16MnCr5": ShaftGrade(1000, 695, 0.41, 0.41, 150),
    "18CrNiMo7-6": ShaftGrade(1200, 850, 0.26, 0.26),
}


class ByLoadKind(NamedTuple):
    bending: Number
    torsion: Number


def _held(value: Number, low: float, high: float) -> Number:
    return maths.minimum(maths.maximum(value, low), high)


def hardening_factor(diameter: Number, fall: float, largest: float) -> Number:
    """K_1: a thick bar hardens less. `diameter` is that at heat treatment. Part 2."""
    return 1 - fall * maths.log10(_held(diameter, 16, largest) / 16)


def _bulk(diameter: Number) -> Number:
    """From 0 at 7.5 mm to 1 at 150 mm, on a logarithmic scale."""
    return maths.log(_held(diameter, 7.5, 150) / 7.5) / maths.log(20)


def size_factor(diameter: Number) -> Number:
    """K_2, in bending and torsion. Part 2."""
    return 1 - 0.2 * _bulk(diameter)


def roughness_factors(roughness: Number, tensile: Number) -> ByLoadKind:
    """K_F, for R_z of 1 µm or more. Part 2."""
    decades = maths.log10(maths.maximum(roughness, 1))
    bending = 1 - 0.22 * decades * (maths.log10(tensile / 20) - 1)
    return ByLoadKind(bending, 0.575 * bending + 0.425)


def shoulder_concentration(small: Number, large: Number, fillet: Number) -> ByLoadKind:
    """α, for a fillet of at least 0.03 of the shoulder's height, and α up to 6. Part 2."""
    steep, slim = 2 * fillet / (large - small), fillet / small
    by_fillet = slim * (1 + 2 * slim) ** 2
    bending = 0.62 * steep + 11.6 * by_fillet + 0.2 * steep**3 * small / large
    torsion = 3.4 * steep + 38 * by_fillet + steep**2 * small / large
    return ByLoadKind(1 + bending**-0.5, 1 + torsion**-0.5)


def low_shoulder_term(small: Number, large: Number, fillet: Number) -> Number:
    """φ, which steps to 0 where the diameters are as 0.67 to 1. To leave it out is safe."""
    term = 1 / (4 * maths.sqrt((large - small) / (2 * fillet)) + 2)
    return maths.where(0.67 - small / large, 0.0, term)


def shoulder_notch(
    concentration: ByLoadKind, fillet: Number, yielding: Number, low_term: Number = 0.0
) -> ByLoadKind:
    """β: α over the support that the stress's gradient gives. Part 2."""
    gradients = 2.3 * (1 + low_term) / fillet, 1.15 / fillet
    toughness = 10.0 ** -(0.33 + yielding / 712)
    pairs = zip(concentration, gradients, strict=True)
    return ByLoadKind(
        *(alpha / (1 + maths.sqrt(gradient) * toughness) for alpha, gradient in pairs)
    )


def yield_gain(concentration: Number) -> Number:
    """γ_F in bending, at a shoulder. It rises in steps, and to take it as 1 is safe. Part 1."""
    gain = 1.0
    for start, value in ((1.5, 1.05), (2, 1.1), (3, 1.15)):
        gain = maths.where(concentration - start, value, gain)
    return gain


def _at_diameter(tested: ByLoadKind, diameter: Number) -> ByLoadKind:
    """By K_3, from tests at 40 mm."""

    def moved(notch: Number) -> Number:
        fall = 0.2 * maths.log10(notch)
        return notch * (1 - fall * _bulk(40.0)) / (1 - fall * _bulk(diameter))

    return ByLoadKind(*map(moved, tested))


def keyway_notch(diameter: Number, tensile: Number) -> ByLoadKind:
    """β of a keyed hub, for tensile strengths of 400 to 1200. It includes roughness. Part 2."""
    bending = 3.0 * (tensile / 1000) ** 0.38
    return _at_diameter(ByLoadKind(bending, 0.56 * bending + 0.1), diameter)


def press_fit_notch(diameter: Number, tensile: Number) -> ByLoadKind:
    """β of a hub that is pressed on, in the same range. Part 2."""
    bending = 2.7 * (tensile / 1000) ** 0.43
    return _at_diameter(ByLoadKind(bending, 0.65 * bending), diameter)


HUB_NOTCHES = {"keyed": keyway_notch, "press_fit": press_fit_notch}


class Stresses(NamedTuple):
    """Nominal, on the smaller diameter."""

    bending: Number
    torsion: Number
    axial: Number = 0.0


class NotchedSection(NamedTuple):
    """The strengths are those at the shaft's size."""

    diameter: Number
    tensile: Number
    yielding: Number
    notch: ByLoadKind
    roughness: ByLoadKind = ByLoadKind(1.0, 1.0)
    yield_gain: Number = 1.0

    @property
    def fatigue_limits(self) -> ByLoadKind:
        """σ_WK and τ_WK, under no mean stress. Part 1."""
        size = size_factor(self.diameter)
        each = zip((0.5, 0.3), self.notch, self.roughness, strict=True)
        return ByLoadKind(*(s * self.tensile / (n / size + 1 / rough - 1) for s, n, rough in each))

    @property
    def yield_limits(self) -> ByLoadKind:
        """σ_FK and τ_FK. Part 1."""
        supported = _PLASTIC_SUPPORT * self.yielding
        return ByLoadKind(supported * self.yield_gain, supported / _ROOT_3)

    def _modes(self, mean: Stresses) -> list[tuple[Number, ...]]:
        """For bending and for torsion: both limits, the equivalent mean stress, and ψ."""
        equivalent = size_of(mean.bending + mean.axial, _ROOT_3 * mean.torsion)
        means = equivalent, equivalent / _ROOT_3
        each = zip(self.fatigue_limits, self.yield_limits, means, strict=True)
        return [(*mode, mode[0] / (2 * self.tensile - mode[0])) for mode in each]

    def bearable_amplitudes(self, mean: Stresses) -> ByLoadKind:
        """σ_ADK and τ_ADK in case 1, where an overload leaves the mean stress as it is."""
        return ByLoadKind(
            *(
                maths.minimum(fatigue - sensitivity * steady, yielding - steady)
                for fatigue, yielding, steady, sensitivity in self._modes(mean)
            )
        )

    def shares_used(self, amplitude: Stresses, mean: Stresses) -> ByLoadKind:
        """Each amplitude over its σ_ADK or τ_ADK in case 2, where all stresses grow together."""
        each = zip(amplitude[:2], self._modes(mean), strict=True)
        return ByLoadKind(
            *(
                maths.maximum((swing + sensitivity * steady) / fatigue, (swing + steady) / yielding)
                for swing, (fatigue, yielding, steady, sensitivity) in each
            )
        )

    def yield_safety(self, peak: Stresses) -> Number:
        """S_F. Part 1."""
        bending, torsion = self.yield_limits
        direct = peak.axial / (self.yield_gain * self.yielding) + peak.bending / bending
        return _safety(size_of(direct, peak.torsion / torsion))


def fatigue_safety(used: ByLoadKind, torque_swing: Number) -> Number:
    """S_D. A steady torque has no term of its own, and counts only as a mean stress. Part 1."""
    return _safety(maths.where(-torque_swing, used.bending, size_of(*used)))


def _safety(used: Number) -> Number:
    """An unloaded section gets a large number that no design changes."""
    return 1 / (used + 1e-12)

"""The factors of scuffing: by the flash temperature of ISO/TS 6336-20, and the integral of -21.

Lengths are in mm, loads in N/mm of face, speeds in m/s, and roughness and relief in µm. The first
gear is the smaller, whichever drives. A ring has a negative ratio and a negative radius of
curvature. Both methods are for pressure angles of 15° to 25°, helix angles to 30° and 1 to 80 m/s.
"""

from collections.abc import Sequence
from typing import NamedTuple

from analyses.gearing import involute
from harness import Number, maths

#: Keeps a quotient finite where the path of contact has no approach, no recess or no shared part.
_SLIVER = 1e-9
#: Simpson's panels in each stretch where a tooth takes up its load. An even number puts the corner
#: of a wide relieved tooth's share between two of them.
_PANELS = 4


class ContactPath(NamedTuple):
    """The transverse path of contact. A place on it is a distance past the pitch point, toward the
    smaller gear's tip."""

    #: ρ₁ at the pitch point.
    pitch_point: Number
    #: u.
    ratio: Number
    base_pitch: Number
    #: From the pitch point to the smaller gear's tip, and back to the larger's.
    to_tips: tuple[Number, Number]
    base_helix: Number
    #: ε_β.
    overlap: Number

    @property
    def length(self) -> Number:
        return self.to_tips[0] + self.to_tips[1]

    @property
    def pitch_curvature(self) -> Number:
        """ρ at the pitch point, transverse."""
        return self.pitch_point * self.ratio / (1 + self.ratio)

    def heating_per_distance(self, place: Number) -> Number:
        """|√ρ₁ − √(ρ₂/u)| / ρ^¼, over the distance from the pitch point, where both are 0."""
        own, other = self.pitch_point + place, self.pitch_point - place / self.ratio
        own, other = (maths.provided(each, each, involute.INTERFERENCE) for each in (own, other))
        spread = 1 + 1 / self.ratio
        radius = own * other / (self.pitch_point * spread)
        return spread / ((maths.sqrt(own) + maths.sqrt(other)) * radius**0.25)


def _held(value: Number, low: Number, high: Number) -> Number:
    return maths.minimum(maths.maximum(value, low), high)


def thermal_factor(reduced_modulus: Number, effusivity: Number) -> Number:
    """X_M, from E_r in MPa and B_M in N/(mm·s^½·K). It is 50 for steel."""
    return maths.sqrt(1000.0) * reduced_modulus**0.25 / effusivity


def sum_of_speeds(velocity: Number, working_angle: Number, transverse_angle: Number) -> Number:
    """v_Σ at the pitch point. Friction falls no further above 50 m/s."""
    return 2 * maths.minimum(velocity, 50) * maths.tan(working_angle) * maths.cos(transverse_angle)


def helical_load_factor(total_ratio: Number) -> Number:
    """K_Bγ, from ε_γ."""
    ratio = _held(total_ratio, 2 + _SLIVER, 3.5)
    return maths.where(2 - total_ratio, 1, 1 + 0.2 * maths.sqrt((ratio - 2) * (5 - ratio)))


def integral_friction(
    line_load: Number, speeds: Number, radius: Number, lubricant: Number, roughness: Number
) -> Number:
    """μ_mC, from the normal radius of curvature, X_L η^-0.05 and R_a. Below 1 m/s it is too low."""
    return 0.099 * (line_load / (speeds * radius)) ** 0.2 * lubricant * (roughness / radius) ** 0.25


def flash_friction(
    line_load: Number, speeds: Number, radius: Number, lubricant: Number, roughness: Number
) -> Number:
    """μ_m, from the transverse radius of curvature, X_L η^-0.05 and R_a."""
    return 0.06 * (line_load / (speeds * radius)) ** 0.2 * lubricant * roughness**0.25


def angle_factor(working: Number, transverse: Number, normal: Number, helix: Number) -> Number:
    """X_αβ, from the three pressure angles and the helix angle."""
    above = (maths.sin(working) * maths.cos(normal) * maths.cos(helix)) ** 0.25
    return 1.22 * above / maths.sqrt(maths.cos(working) * maths.cos(transverse))


def mean_heating(path: ContactPath, working_angle: Number) -> Number:
    """X_BE X_ε |a|^-¼, for ε_α under 3.

    The standard's ε₁ cancels, and is left out. So the product stays finite where the pitch point
    leaves the path of contact, and the fit of X_ε is carried on there.
    """
    first, second = (length / path.base_pitch for length in path.to_tips)
    high, low, both = maths.maximum(first, second), maths.minimum(first, second), first + second
    squares, product = high**2 + low**2, high * low
    usual = maths.where(
        high - 1,
        0.18 * high**2 + 0.7 * low**2 + 0.82 * high - 0.52 * low - 0.3 * product,
        0.7 * squares - 0.22 * both + 0.52 - 0.6 * product,
    )
    deep = 0.44 * high**2 + 0.59 * low**2 + 0.3 * (high - low) - 0.15 * product
    fit = maths.where(both - 2, deep, maths.where(both - 1, usual, squares))
    at_tip = path.heating_per_distance(path.to_tips[0]) * path.base_pitch
    scale = (maths.sin(working_angle) / path.pitch_point**2) ** 0.25
    return 0.51 * scale * at_tip * fit / (2 * both)


def approach_share(path: ContactPath, smaller_drives: Number) -> Number:
    """The approach over the recess. `smaller_drives` is positive if it does."""
    first, second = (maths.maximum(length, _SLIVER) for length in path.to_tips)
    return maths.where(smaller_drives, second / first, first / second)


def approach_factor(share: Number) -> Number:
    """X_Q, for teeth that meet far before the pitch point."""
    return _held(1.4 - 4 / 15 * share, 0.6, 1)


def relief_factor(path: ContactPath, fullness: Number) -> Number:
    """X_Ca, for class 6 or finer. `fullness` is C_a / C_eff, up to 1."""
    high = maths.maximum(*path.to_tips) / path.base_pitch
    return 1 + (0.06 + 0.18 * fullness) * high + (0.02 + 0.69 * fullness) * high**2


class LoadSharing(NamedTuple):
    """X_Γ, for ε_α from 1 to 2. It mixes narrow and wide helical teeth by ε_β."""

    path: ContactPath
    accuracy_class: Number
    #: C_a / C_eff, up to 1, which mixes plain and fully relieved teeth. None if there is no relief.
    fullness: Number

    def shares(self, stations: Sequence[tuple[Number, Number]], *, alone: Number) -> list[Number]:
        """At each distance from a tip, with its progress toward single contact. `alone` is the
        share of a spur tooth past the last of them, for which there is one more."""
        path = self.path
        ratio, wide = path.length / path.base_pitch, _held((path.overlap - 0.8) / 0.4, 0, 1)
        narrow, at_tip = 1 - wide, (maths.maximum(self.accuracy_class, 7) - 3) / 12
        # The ends of helical teeth are buttressed by the unloaded tooth beside them.
        buttress = maths.maximum(0.2 * path.pitch_point * maths.sin(path.base_helix), _SLIVER)
        slant, even = maths.minimum(path.overlap, 0.8), wide / ratio
        plain, even_relieved = [], 2 * wide / (ratio + 1)
        for distance, progress in stations:
            more = 0.3 * maths.maximum(1 - distance / buttress, 0)
            wide_part = even + even * more
            plain.append(narrow * (at_tip + progress / 3) * (1 + slant * more) + wide_part)
        plain.append(maths.where(alone, narrow + wide_part, plain[-1]))
        if self.fullness is None:
            return plain
        relieved = [narrow * p + even_relieved * maths.minimum(2 * p, 1) for _, p in stations]
        pairs = zip(plain, [*relieved, relieved[-1]], strict=True)
        return [share + self.fullness * (eased - share) for share, eased in pairs]


def flash_profile(
    sharing: LoadSharing, shortfall: Number, smaller_drives: Number
) -> tuple[Number, Number]:
    """The peak and the mean, along the path, of X_J X_Γ^¾ |√ρ₁ − √(ρ₂/u)| / ρ^¼.

    `shortfall` is what the driven gear's relief lacks of the deflection, which sets X_J.
    """
    path = sharing.path
    length, (to_first, to_second) = path.length, path.to_tips
    shared = maths.maximum(length - path.base_pitch, _SLIVER)
    ramp = maths.minimum(shared, length / 2)
    steps, reach = [step / (2 * _PANELS) for step in range(2 * _PANELS + 1)], ramp / shared
    distances = [step * ramp for step in steps]
    stations = [(distance, step * reach) for distance, step in zip(distances, steps, strict=True)]
    shares = sharing.shares(stations, alone=length / 2 - shared)
    *weights, weight_alone = (maths.maximum(share, _SLIVER) ** 0.75 for share in shares)
    impact = maths.where(smaller_drives, -shortfall, shortfall) / (50 * length**3)

    def heating(place: Number) -> Number:
        entering = 1 + maths.maximum(impact * place**3, 0)
        return path.heating_per_distance(place) * abs(place) * entering

    # Where a tooth is alone, the heat has a corner at the pitch point, and peaks at the ends.
    corner = _held(0.0, ramp - to_second, to_first - ramp)
    at_corner, peaks, area = heating(corner), [], 0.0
    for side, to_tip in ((1, to_first), (-1, to_second)):
        places = [side * (to_tip - distance) for distance in distances]
        heats = list(map(heating, places))
        values = [heat * weight for heat, weight in zip(heats, weights, strict=True)]
        for before, middle, after in zip(values[::2], values[1::2], values[2::2], strict=False):
            peaks.append(_top_of_parabola(before, middle, after))
            area = area + (before + 4 * middle + after) * (ramp / (6 * _PANELS))
        alone = heats[-1] + 4 * heating((places[-1] + corner) / 2) + at_corner
        peaks.append(heats[-1] * weight_alone)
        area = area + alone * weight_alone * (side * (places[-1] - corner) / 6)
    return maths.maximum(*peaks), area / length


def _top_of_parabola(before: Number, middle: Number, after: Number) -> Number:
    """The highest value between three evenly spaced points."""
    slope, bend = (after - before) / 2, 2 * middle - before - after
    at = slope / maths.maximum(bend, abs(slope), _SLIVER)
    return middle + at * (slope - bend * at / 2)

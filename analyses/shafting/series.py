"""Series of rolling bearings as smooth functions of the bore, in mm, N, kg and rpm.

Each is a fit to SKF's Rolling bearings (2018), for bores of 20 to 150 mm.
"""

from typing import NamedTuple

from harness import Number

FITTED_BORES = 20, 150


class BoreFit(NamedTuple):
    """The value at a bore of 50 mm, its power of the bore, and the largest error in %."""

    at_50: float
    power: float
    error: int

    def at(self, bore: Number) -> Number:
        return self.at_50 * (bore / 50) ** self.power

    def bore_for(self, value: Number) -> Number:
        return 50 * (value / self.at_50) ** (1 / self.power)


class BearingKind(NamedTuple):
    """The exponent of life; X and X_0; Y and Y_0; the most thrust over C_0; and the most slope in
    mrad, from Shigley's table 7-2. A ball bearing's Y follows from its thrust."""

    name: str
    exponent: float
    radial_factors: tuple[float, float]
    axial_factors: tuple[float, float]
    most_thrust: float
    most_slope: float


_BALL = BearingKind("ball", 3, (0.56, 0.6), (0, 0.5), 0.5, 3)
_ROLLER = BearingKind("roller", 10 / 3, (1, 1), (0, 0), 0, 1.2)
_TAPERED = BearingKind("tapered", 10 / 3, (0.4, 0.5), (1.5, 0.8), 1, 1.2)


class BearingSeries(NamedTuple):
    kind: BearingKind
    dynamic_rating: BoreFit
    static_rating: BoreFit
    outside_diameter: BoreFit
    width: BoreFit
    weight: BoreFit
    limiting_speed: BoreFit
    #: Of a tapered bearing, from the wide face of its cup.
    pressure_center: BoreFit | None = None


def _series(kind: BearingKind, *fits: tuple[float, float, int]) -> BearingSeries:
    return BearingSeries(kind, *(BoreFit(*fit) for fit in fits))


_D2, _B2, _D3, _B3 = (96.2, 0.89, 9), (21.3, 0.62, 14), (113, 0.92, 6), (27.8, 0.75, 7)
# fmt: off
SERIES = {
    "ball_60": _series(
        _BALL._replace(most_thrust=0.25), (26.8e3, 1.33, 20), (18.5e3, 1.65, 18),
        (84.1, 0.86, 9), (17.2, 0.56, 14), (0.323, 2.14, 32), (10800, -0.93, 6)),
    "ball_62": _series(
        _BALL, (42.3e3, 1.40, 16), (26.7e3, 1.69, 15),
        _D2, _B2, (0.603, 2.31, 34), (9310, -0.95, 11)),
    "ball_63": _series(
        _BALL, (63.2e3, 1.42, 9), (38.3e3, 1.80, 12),
        _D3, _B3, (1.19, 2.56, 19), (8340, -0.97, 7)),
    "roller_nu2": _series(
        _ROLLER, (90.1e3, 1.52, 23), (83.8e3, 1.72, 21),
        _D2, _B2, (0.62, 2.38, 36), (8590, -0.95, 8)),
    "roller_nu3": _series(
        _ROLLER, (139e3, 1.66, 14), (124e3, 1.83, 11),
        _D3, _B3, (1.23, 2.61, 20), (7690, -0.97, 5)),
    "tapered_302": _series(
        _TAPERED, (103e3, 1.43, 19), (98.2e3, 1.61, 20),
        _D2, (23.1, 0.62, 14), (0.684, 2.31, 31), (6960, -0.93, 9), (19.6, 0.80, 14)),
    "tapered_303": _series(
        _TAPERED._replace(axial_factors=(1.7, 0.9)), (156e3, 1.52, 17), (144e3, 1.77, 15),
        _D3, (30.2, 0.76, 7), (1.35, 2.54, 23), (6200, -0.97, 8), (22.0, 0.84, 8)),
    "tapered_322": _series(
        _TAPERED, (125e3, 1.59, 24), (125e3, 1.83, 25),
        (95.0, 0.91, 6), (28.2, 0.79, 17), (0.831, 2.54, 41), (7030, -0.95, 6), (21.3, 0.93, 12)),
}
# fmt: on

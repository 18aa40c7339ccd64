"""The pair's AGMA rating: I by AGMA 908, and the factors of AGMA 2001 that both members share."""

from typing import Any

from analyses.cylindrical.agma_crowning import AgmaCrowning
from analyses.gearing import involute, steel
from harness import Input, Number, Option, assumption, check, maths, response

#: C_ma = A + B F + C F², with F in inches.
_ALIGNMENT = {
    "open": (0.247, 0.0167, -0.765e-4),
    "commercial": (0.127, 0.0158, -1.093e-4),
    "precision": (0.0675, 0.0128, -0.926e-4),
    "extra_precision": (0.0380, 0.0102, -0.822e-4),
}
#: K_R against the number of nines in the reliability: 2 is 99 %.
_RELIABILITY = [(maths.log10(2.0), 0.70), (1, 0.85), (2, 1.00), (3, 1.25), (4, 1.50)]
#: Q_v and the ISO class of like accuracy add up to this. AGMA 2101's dynamic factor.
_SCALE_SUM = 17
_USUAL_QUALITY = 8


class AgmaMesh(AgmaCrowning, when=("rating", "agma")):
    """Each factor has a computed default, and a deck may give it instead."""

    load_at_tip = Option(
        "Find J with the load at the tip, for spur or narrow helical teeth too rough to share it.",
        default=False,
        source="AGMA 908",
    )
    enclosure = Option(
        "Open gearing, or the class of the enclosed unit.",
        default="commercial",
        choices=tuple(_ALIGNMENT),
    )
    adjusted = Option("The mesh is lapped, or adjusted at assembly.", default=False)
    reliability = Input("", "Share that survives.", default=0.99, at_least=0.5, at_most=0.9999)
    critical_service = Option("Use the lower edge of AGMA's long-life curves.", default=False)
    surface_factor = Input("", "C_f, on the load for pitting.", default=1, above=0)
    temperature_factor = Input("", "K_T, under both strengths; 1 up to 250 °F.", default=1, above=0)

    @property
    def _classed(self) -> bool:
        return bool(self.pinion.given("accuracy_class") or self.gear.given("accuracy_class"))

    @Input("", default=_USUAL_QUALITY, at_least=5, at_most=11)
    def quality(self) -> Number:
        """AGMA's old quality number Q_v, on which higher is better. For ISO's scale, on which lower
        is better, give pinion.accuracy_class. Outside 5 to 11, give the dynamic factor."""
        if not self._classed:
            return _USUAL_QUALITY
        coarser = maths.maximum(self.pinion.accuracy_class, self.gear.accuracy_class)
        return maths.minimum(_SCALE_SUM - coarser, 11)

    @response("", source="AGMA 2101")
    def like_accuracy_class(self) -> Number:
        """The ISO accuracy class that has the dynamic factor of this quality."""
        return _SCALE_SUM - self.quality

    @property
    def _single_radius(self) -> Number:
        return self.relative_radius_at(self.of_smaller(lambda member: member.lowest_single))

    @property
    def _mean_radius(self) -> Number:
        """The relative radius halfway up the working depth. AGMA 908, eqs. 4.3-4.5."""

        def middle(member: Any) -> Number:
            lowest = self.sign * (self.center_distance - member.mate.tip_radius)
            radius = (member.tip_radius + lowest) / 2
            radius = maths.provided(radius, radius - member.base_radius, involute.INTERFERENCE)
            return involute.curvature_radius(radius, member.base_radius)

        return self.relative_radius_at(self.of_smaller(middle))

    @response("", source="AGMA 908, eq. 4.8")
    def overlap_factor(self) -> Number:
        """C_ψ, the credit for a helix whose axial contact ratio is 1 or less."""
        full = self._mean_radius / self._single_radius * self.contact_ratio / maths.cos(self.psi_b)
        narrow = maths.sqrt(1 + self.axial_contact_ratio * (full - 1))
        return self.if_helical(self.if_narrow(narrow, 1), 1)

    @response("", source="AGMA 908")
    def load_sharing_ratio(self) -> Number:
        """m_N: face width over least contact length, or 1 up to an axial contact ratio of 1."""
        return self.if_narrow(1, 1 / self.contact_lines(self.axial_contact_ratio))

    @Input("", above=0, source="AGMA 908, eq. 4.1")
    def pitting_geometry_factor(self) -> Number:
        """I. By default it is computed: at the smaller member's lowest point of single-tooth
        contact, or halfway up the teeth if the axial contact ratio is over 1."""
        radius = self.if_narrow(self._single_radius, self._mean_radius)
        sharing = self.overlap_factor**2 / self.load_sharing_ratio
        return maths.cos(self.phi_w) * radius * sharing / self.smaller_diameter

    @property
    def _dynamic_constants(self) -> tuple[Number, Number]:
        exponent = 0.25 * (12 - self.quality) ** (2 / 3)
        return 50 + 56 * (1 - exponent), exponent

    def agma_dynamic_factor(self) -> Number:
        """K_v, from the quality and the speed. AGMA 2001."""
        scale, exponent = self._dynamic_constants
        return (1 + maths.sqrt(self.pitch_line_velocity) / scale) ** exponent

    def agma_load_distribution_factor(self) -> Number:
        """K_m, by the empirical method of AGMA 2001."""
        if self.double_helical:
            return self.unavailable("AGMA's method is built here for one helix only")
        reason = "AGMA's method ends at a face of 40 in (1016 mm); give load_distribution_factor"
        face = maths.provided(self.face_width, 40 + 1e-9 - self.face_width, reason)
        by_width = maths.where(
            17 - face,
            0.0125 * maths.maximum(face, 1) - 0.0375,
            0.0207 * face - 0.000228 * face**2 - 0.1109,
        )
        proportion = maths.maximum(face / (10 * self.smaller_diameter), 0.05) + by_width
        proportion = proportion * maths.where(self.pinion_offset - 0.175, 1.1, 1)
        constant, linear, square = _ALIGNMENT[self.enclosure]
        alignment = (constant + linear * face + square * face**2) * (0.8 if self.adjusted else 1)
        return 1 + (proportion + alignment) * self.lead_correction_factor

    @Input("", above=0, source="AGMA 2001")
    def reliability_factor(self) -> Number:
        """K_R, under both strengths. By default it follows from the reliability."""
        return steel.interpolate(-maths.log10(1 - self.reliability), _RELIABILITY)

    @property
    def strength_debit(self) -> Number:
        return self.temperature_factor * self.reliability_factor

    @assumption("quality")
    def _quality_is_agmas(self) -> str:
        if not self.given("quality"):
            return ""
        return (
            "Quality {quality} is on AGMA's old scale, where higher is better. It is about ISO"
            " class {like_accuracy_class}. For ISO's scale, give pinion.accuracy_class."
        )

    @check
    def _one_accuracy(self) -> Number:
        """Both quality and an accuracy_class are given. AGMA's rating uses the quality alone."""
        return -1.0 if self.given("quality") and self._classed else 1.0

    @check
    def _pinion_is_straddled(self) -> Number:
        """The pinion is overhung, but AGMA's load distribution factor is for gears between their
        bearings. Give load_distribution_factor."""
        return 1.0 if self.given("load_distribution_factor") else 0.5 - self.pinion_offset

    @check
    def _speed_suits_quality(self) -> Number:
        """The pitch line velocity is past the end of AGMA's dynamic factor for this quality."""
        if self.given("dynamic_factor"):
            return 1.0
        return (self._dynamic_constants[0] + self.quality - 3) ** 2 - self.pitch_line_velocity

    @check
    def _face_suits_diameter(self) -> Number:
        """The face is over two diameters wide, where AGMA's load distribution factor ends."""
        if self.given("load_distribution_factor"):
            return 1.0
        return 2 + 1e-6 - self.face_width / self.smaller_diameter

    @check
    def _helix_is_rated(self) -> Number:
        """The helix angle is over 50°, where AGMA's rating ends."""
        return 50 - self.helix_angle

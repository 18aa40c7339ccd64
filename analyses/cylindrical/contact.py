"""The pair in mesh: the path of contact, the contact ratios and the forces."""

from typing import Any

from analyses.cylindrical.geometry import Geometry
from analyses.gearing import involute
from harness import Number, check, limit, maths, response


class Contact(Geometry):
    """A point of contact is given by a flank's transverse radius of curvature there."""

    @property
    def smaller_diameter(self) -> Number:
        return self.of_smaller(lambda member: member.working_pitch_diameter)

    def if_narrow(self, narrow: Number, wide: Number) -> Number:
        """AGMA's low axial contact ratio, which takes in spur gears, against the conventional."""
        return maths.where(1 - self.axial_contact_ratio, narrow, wide)

    @response("in")
    def base_pitch(self) -> Number:
        """Transverse distance between teeth along the line of action."""
        return involute.base_pitch(self.transverse_pitch, self.phi_t)

    @response("in")
    def line_of_action(self) -> Number:
        """Length of the common tangent of the base circles."""
        return self.center_distance * maths.sin(self.phi_w)

    def facing(self, point: Number) -> Number:
        """One flank's radius of curvature, where the other's is `point`."""
        return self.sign * self.line_of_action - point

    def relative_radius_at(self, point: Number) -> Number:
        """Transverse, where either flank's radius of curvature is `point`."""
        other = self.facing(point)
        other = maths.provided(other, self.sign * point * other, involute.INTERFERENCE)
        return involute.relative_radius(point, other)

    @response("in")
    def approach_length(self) -> Number:
        """The path of contact before the pitch point."""
        return self.pinion.pitch_point - self.pinion.flank.start

    @response("in")
    def recess_length(self) -> Number:
        """The path of contact after the pitch point."""
        return self.pinion.flank.tip - self.pinion.pitch_point

    @response("", source="Savage, eqs. 32-36")
    def contact_ratio(self) -> Number:
        """Transverse contact ratio: the mean number of tooth pairs in contact in one plane."""
        ratio = self.pinion.flank.contact_ratio
        return maths.require(ratio, ratio, "the teeth do not reach each other")

    @response("", source="Fernandez, eq. 3.8")
    def axial_contact_ratio(self) -> Number:
        """Face width over axial pitch; if double helical, of one helix."""
        ratio = self.face_width * maths.sin(self.psi) * self.diametral_pitch / maths.pi
        return self.if_helical(ratio / self.helices, 0)

    @response("", source="Fernandez, eq. 3.6")
    def total_contact_ratio(self) -> Number:
        """Transverse plus axial contact ratio."""
        return self.contact_ratio + self.axial_contact_ratio

    @property
    def tip_share(self) -> Number:
        """Savage's share of the load on a tip: half, where a second pair is in contact."""
        return maths.where(self.contact_ratio - 1, 0.5, 1)

    def contact_lines(self, axial_ratio: Number) -> Number:
        """The least length of all lines of contact, in face widths. AGMA 908, eqs. 3.22-23."""
        across = self.contact_ratio - maths.floor(self.contact_ratio)
        # The length peaks at each whole axial ratio, where optima lie. Counted from the nearest of
        # those, the peak is a plain maximum of two lines, which a solver can follow.
        along = axial_ratio - maths.floor(axial_ratio + 0.5)
        near = maths.maximum(across * along, (across - 1) * along)
        far = maths.minimum((1 - across) * (1 - along), across * (1 + along))
        shortfall = maths.minimum(near, far) / axial_ratio
        lines = (self.contact_ratio - shortfall) / maths.cos(self.psi_b)
        return maths.provided(lines, lines - 1e-9, "the total contact ratio is under 1")

    @response("in", source="AGMA 908, eqs. 3.21-3.23")
    def least_contact_length(self) -> Number:
        """Least total length of the lines of contact; for spur gears, the face width."""
        return self.face_width * self.if_helical(self.contact_lines(self.axial_contact_ratio), 1)

    @response("deg", source="Savage, eqs. 24-31")
    def fouling_margin(self) -> Number:
        """The turn of an internal gear by which its tips clear the pinion's as they leave mesh."""
        if not self.internal:
            return self.unavailable("only an internal gear's tips can foul")
        inner, outer, centers = self.pinion.tip_radius, self.gear.tip_radius, self.center_distance
        centers = maths.require(
            centers,
            maths.minimum(centers - abs(outer - inner), outer + inner - centers),
            "the tip circles do not cross, so the teeth never mesh or never part",
        )

        def turn(member: Any, offset: Number) -> Number:
            """From a flank at the pitch point to its tip at the crossing of the tip circles."""
            crossing = (outer**2 - inner**2 + offset) / (2 * centers * member.tip_radius)
            at_tip = maths.atan(member.roll_at(member.tip_curvature_radius))
            return maths.acos(crossing) + involute.involute(at_tip) - involute.involute(self.phi_w)

        lead = turn(self.pinion, -(centers**2)) / self.gear_ratio - turn(self.gear, centers**2)
        return maths.degrees(lead)

    @response("ft/min")
    def pitch_line_velocity(self) -> Number:
        """Speed of the working pitch circles."""
        return self.spread * self.reference_velocity

    @response("lbf")
    def tangential_load(self) -> Number:
        """Load along the working pitch circles."""
        return 2 * self.load_torque / self.pinion.working_pitch_diameter

    @response("lbf")
    def radial_load(self) -> Number:
        """Load along the line of centers."""
        return self.tangential_load * maths.tan(self.phi_w)

    @response("lbf")
    def axial_load(self) -> Number:
        """Thrust along the shafts. That of two helices cancels."""
        return 0.0 if self.double_helical else self.tangential_load * maths.tan(self.psi_w)

    @response("lbf")
    def normal_load(self) -> Number:
        """The whole load, normal to the flanks."""
        return self.load_torque / (self.pinion.base_radius * maths.cos(self.psi_b))

    @limit("", min=1)
    def continuous_contact(self) -> Number:
        """A pair of teeth must take over before the last lets go: the contact_ratio, less the most
        that undercut can take."""
        lost = self.pinion.undercut_loss + self.gear.undercut_loss
        return self.pinion.flank.contact_ratio - lost / self.base_pitch

    @limit("deg", min=0)
    def no_fouling(self) -> Number:
        """An internal gear's tips must clear the pinion's as they part: the fouling_margin."""
        return self.fouling_margin

    @check
    def _continuous_action(self) -> Number:
        """The transverse contact ratio is under 1: spur teeth lose contact, and the rating does not
        hold."""
        return self.contact_ratio - 1

    @check
    def _single_tooth_contact(self) -> Number:
        """The transverse contact ratio is over 2: no tooth carries the load alone, as the points of
        single-tooth contact and the rating assume."""
        return 2 - self.contact_ratio

    @check
    def _tips_pass(self) -> Number:
        """The pinion's tips foul the internal gear's. Add gear teeth or shorten the addenda."""
        return self.fouling_margin

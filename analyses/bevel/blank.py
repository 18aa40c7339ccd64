"""One bevel gear's blank: its cones, depths and diameters. ISO 23509."""

from itertools import pairwise

from analyses.bevel.cones import SOURCE
from analyses.gearing import cones
from analyses.gearing.pair import Member
from harness import Input, Number, maths, response

#: A tilted root line's dedendum angles are at most this many times the standard ones.
_MOST_TILT = 1.3


class Blank(Member):
    """`gamma` is the pitch angle in radians. Unless a name says so, a size is that at the heel."""

    @Input("", source=SOURCE)
    def profile_shift(self) -> Number:
        """x_hm, in mean modules. The gear's is the opposite of the pinion's. By default the smaller
        gear has the longer addendum, by the ratio."""
        return self.mesh.usual_shift

    @property
    def gamma(self) -> Number:
        return cones.pitch_angle(self.teeth, self.mate.teeth, maths.radians(self.mesh.shaft_angle))

    @response("deg", source=SOURCE)
    def pitch_angle(self) -> Number:
        """δ: from the axis to the pitch cone."""
        return maths.degrees(self.gamma)

    @response("in", source=SOURCE)
    def mean_diameter(self) -> Number:
        """d_m: of the pitch cone at mid-face."""
        return 2 * self.mesh.mean_cone_distance * maths.sin(self.gamma)

    def back_cone_at(self, distance: Number) -> Number:
        """The pitch radius of the virtual gear at a cone distance."""
        return distance * maths.sin(self.gamma) / cones.external_cosine(self.gamma)

    @response("in", source="ISO 10300-1")
    def virtual_diameter(self) -> Number:
        """d_v: of the cylindrical gear that has these teeth's section at mid-face."""
        return 2 * self.back_cone_at(self.mesh.mean_cone_distance)

    @response("in", source=SOURCE)
    def mean_addendum(self) -> Number:
        """h_am."""
        return self.mesh.unit_depth * (self.mesh.depth_factor / 2 + self.profile_shift)

    @response("in", source=SOURCE)
    def mean_dedendum(self) -> Number:
        """h_fm."""
        return self.mate.mean_addendum + self.mesh.clearance

    @property
    def standard_dedendum_angle(self) -> Number:
        """In radians: that of a root cone which ends at the apex."""
        return maths.atan(self.mean_dedendum / self.mesh.mean_cone_distance)

    @response("deg", source=SOURCE)
    def dedendum_angle(self) -> Number:
        """θ_f: from the pitch cone to the root cone. It is also the mate's addendum angle."""
        mesh, standard = self.mesh, self.standard_dedendum_angle
        share = self.mate.mean_addendum / (self.mean_addendum + self.mate.mean_addendum)
        most = _MOST_TILT * (standard + self.mate.standard_dedendum_angle)
        tilted = share * maths.minimum(mesh.duplex_angle, most)
        angles = {
            "usual": mesh.if_curved(tilted, standard),
            "standard": standard,
            "duplex": share * mesh.duplex_angle,
            "tilted_root": tilted,
            "uniform": 0.0,
        }
        return maths.degrees(angles[mesh.taper])

    @response("deg", source=SOURCE)
    def face_angle(self) -> Number:
        """δ_a: from the axis to the tips."""
        return self.pitch_angle + self.mate.dedendum_angle

    @response("deg", source=SOURCE)
    def root_angle(self) -> Number:
        """δ_f: from the axis to the roots."""
        return self.pitch_angle - self.dedendum_angle

    def deepening_at(self, distance: Number) -> Number:
        """How much deeper the roots are at a cone distance than at mid-face."""
        slope = maths.tan(maths.radians(self.dedendum_angle))
        return (distance - self.mesh.mean_cone_distance) * slope

    def addendum_at(self, distance: Number) -> Number:
        return self.mean_addendum + self.mate.deepening_at(distance)

    def dedendum_at(self, distance: Number) -> Number:
        return self.mean_dedendum + self.deepening_at(distance)

    @response("in", source=SOURCE)
    def addendum(self) -> Number:
        """h_ae, at the heel."""
        return self.addendum_at(self.mesh.cone_distance)

    @response("in", source=SOURCE)
    def dedendum(self) -> Number:
        """h_fe, at the heel."""
        return self.dedendum_at(self.mesh.cone_distance)

    @response("in", source=SOURCE)
    def whole_depth(self) -> Number:
        """From the tips to the roots, at the heel."""
        toe = self.mesh.inner_cone_distance
        depths = self.addendum + self.dedendum, self.addendum_at(toe) + self.dedendum_at(toe)
        reason = "the taper leaves no depth at one end of the teeth"
        return maths.require(depths[0], maths.minimum(*depths), reason)

    def point(self, distance: Number, height: Number) -> tuple[Number, Number]:
        """Along the axis from the apex, and out from it, of a point above the pitch cone."""
        cosine, sine = cones.external_cosine(self.gamma), maths.sin(self.gamma)
        return distance * cosine - height * sine, distance * sine + height * cosine

    def tip_at(self, distance: Number) -> tuple[Number, Number]:
        return self.point(distance, self.addendum_at(distance))

    def root_at(self, distance: Number) -> tuple[Number, Number]:
        along, out = self.point(distance, -self.dedendum_at(distance))
        return along, maths.require(out, out, "the roots pass the gear's axis")

    @response("in", source=SOURCE)
    def outside_diameter(self) -> Number:
        """d_ae: over the tips at the heel, which are called the crown."""
        return 2 * self.tip_at(self.mesh.cone_distance)[1]

    @response("in", source=SOURCE)
    def root_diameter(self) -> Number:
        """d_fe, at the heel."""
        return 2 * self.root_at(self.mesh.cone_distance)[1]

    @response("in", source=SOURCE)
    def inner_tip_diameter(self) -> Number:
        """d_ai: over the tips at the toe."""
        return 2 * self.tip_at(self.mesh.inner_cone_distance)[1]

    @response("in")
    def inner_root_diameter(self) -> Number:
        """At the toe. A bore must leave a wall under it."""
        return 2 * self.root_at(self.mesh.inner_cone_distance)[1]

    @response("in", source=SOURCE)
    def apex_to_crown(self) -> Number:
        """t_xo: along the axis, from the pitch apex to the tips at the heel."""
        return self.tip_at(self.mesh.cone_distance)[0]

    @response("in", source=SOURCE)
    def apex_to_front_crown(self) -> Number:
        """t_xi: the same to the tips at the toe."""
        return self.tip_at(self.mesh.inner_cone_distance)[0]

    @Input("in", above=0)
    def rim_thickness(self) -> Number:
        """Metal behind the roots at the heel, along the back cone, for the weight. By default, one
        whole depth."""
        return self.whole_depth

    @property
    def back(self) -> tuple[Number, Number]:
        """Where the back cone meets the flat back of the blank."""
        heel = self.mesh.cone_distance
        depth = maths.minimum(self.dedendum + self.rim_thickness, self.back_cone_at(heel))
        return self.point(heel, -depth)

    @Input("in", above=0)
    def mounting_distance(self) -> Number:
        """Along the axis, from the pitch apex to the face that locates the gear. By default that is
        the back of a blank without a hub."""
        return self.back[0]

    @response("lb")
    def weight(self) -> Number:
        """Weight of a solid blank without a hub, turned down to the pitch cone. Its front is flat
        from the roots at the toe, and its back from rim_thickness behind those at the heel."""
        toe, _, heel = self.mesh.stations
        corners = self.root_at(toe), self.point(toe, 0), self.point(heel, 0), self.back
        volume = sum(
            cones.frustum_volume(first[1], second[1], second[0] - first[0])
            for first, second in pairwise(corners)
        )
        reason = "the blank's back lies in front of its toe; give more rim_thickness"
        return maths.provided(self.density * volume, corners[-1][0] - corners[0][0], reason)


class OppositeShift(Member):
    """What differs for the gear. List it before the member class that it modifies."""

    @response("", source=SOURCE)
    def profile_shift(self) -> Number:
        """x_hm, in mean modules: the opposite of the pinion's."""
        return -self.mate.profile_shift

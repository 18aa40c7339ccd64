"""What `shafts: true` adds to a stage, and how its shafts tilt a cylindrical mesh."""

from typing import Any

from analyses.cylindrical.iso_mesh import IsoMesh
from analyses.cylindrical.modifications import Modifications
from analyses.gear_train.seats import WITH_SHAFTS
from analyses.gear_train.space import ShaftAxes
from analyses.gearing.metric import MICROMETERS, MM, NEWTONS
from analyses.gearing.parts import Facet
from analyses.iso6336 import load
from analyses.shafting.loading import on_flank, size_of, toward
from analyses.shafting.shaft import HANDS
from harness import Input, Number, Part, assumption, check, maths, response


class MountedStage(Facet):
    """A subclass has an `input_seat` and an `output_seat`, and the `size` that sets the wall."""

    #: Whether its two shafts run side by side between common walls, or meet at an angle.
    joins_a_bay: Any = False
    turns_a_corner = False
    #: +1 if both shafts turn the same way about their x, else -1.
    turning: Any = -1

    @property
    def slot(self) -> Any:
        """The first stage whose gears lie in its plane."""
        return self.lender.slot if self.follows_an_idler else self

    @property
    def input_shaft(self) -> Any:
        return self.parent.all_shafts[len(self.earlier_stages)]

    @property
    def output_shaft(self) -> Any:
        return self.parent.all_shafts[len(self.earlier_stages) + 1]

    @property
    def offset(self) -> tuple[Number, Number]:
        """From the input's axis to the output's, if they are parallel."""
        return 0.0, 0.0

    def output_axes(self, axes: ShaftAxes) -> ShaftAxes:
        """Those of its output shaft, from those of its input shaft."""
        return axes.moved(self.input_seat.position - self.output_seat.position, *self.offset)


class MountedPair(MountedStage, when=WITH_SHAFTS):
    direction = Input(
        "deg",
        "From the pinion's axis to the mesh, from y toward z. With 0 for every stage, all the"
        " shafts lie in one plane.",
        default=0,
    )

    @property
    def input_seat(self) -> Any:
        return self.pinion

    @property
    def output_seat(self) -> Any:
        return self.gear

    @property
    def forward_turning(self) -> int:
        """The pinion's sense about x, in the train's first sense of rotation."""
        return int(self.input_shaft.turning * self.parent.senses[0])


class IsoOnShafts(IsoMesh):
    """With shafts, their slopes take the place of ISO's K′."""

    def _shaft_misalignment(self, mean_load: Number) -> Number:
        stage = self.parent
        if not stage.parent.shafts or stage.given("misalignment"):
            return super()._shaft_misalignment(mean_load)
        return stage.shaft_misalignment * MICROMETERS * mean_load / size_of(self._line_load)

    @check
    def _layout_is_overhung(self) -> Number:
        """The pinion is outside its bearings, but the layout is not that of an overhung one. Set
        iso.layout to c."""
        return 1.0 if self.parent.parent.shafts else IsoMesh._layout_is_overhung.margin(self)


class _ByIso(Part, when=("rating", "iso")):
    iso: Any = IsoOnShafts()


class _FromLayout(Facet):
    """Inputs of any pair, for which the shafts give the defaults."""

    @Input("uin", Modifications.misalignment.meaning + " With shafts, always the latter.")
    def misalignment(self) -> Number:
        if not self.parent.shafts:
            return Modifications.misalignment.formula(self)
        return load.SHAFT_GAP * (self.iso if self.by_iso else self).shaft_misalignment

    @Input("", default=0, at_least=0)
    def pinion_offset(self) -> Number:
        """From mid-span to the pinion, over the span of its bearings."""
        if not self.parent.shafts:
            return 0.0
        return abs(self.pinion.position / self.input_shaft.span - 0.5)


class MountedCylinders(_FromLayout, _ByIso, MountedPair, when=WITH_SHAFTS):
    """An internal pair is overhung on both shafts, since the ring's web is in the way."""

    @property
    def joins_a_bay(self) -> bool:
        return not self.internal

    @property
    def turning(self) -> int:
        return -int(self.sign)

    @property
    def size(self) -> Number:
        return self.gear.pitch_radius if self.internal else self.center_distance

    @property
    def offset(self) -> tuple[Number, Number]:
        (cosine, sine), distance = toward(self.direction), self.sign * self.center_distance
        return distance * cosine, distance * sine

    @property
    def slot_width(self) -> Number:
        """The gears that an idler drives lie in its plane."""
        if self.follows_an_idler:
            return self.lender.slot_width
        stages = [self]
        while stages[-1].driven_by_idler:
            stages.append(stages[-1].driven_by_idler)
        return maths.maximum(self.pinion.width, *(stage.gear.width for stage in stages))

    @property
    def middle_in_slot(self) -> Number:
        return self.slot_width / 2

    @property
    def usual_hand(self) -> int:
        """That which opposes the thrust of the gear on the same shaft."""
        before = self.input_shaft.before
        if before and before.turns_a_corner:
            return self.forward_turning
        return HANDS[before.gear.hand] if isinstance(before, MountedCylinders) else 1

    def _yielding(self, seat: Any) -> list[tuple[Number, Number]]:
        """For each sense: its shaft's slope along the mate's push, and an unaimed load's."""
        train, x, rigidity = self.parent, seat.position, seat.shaft.rigidity
        pushes = {sense: seat.geared_loads(sense)[0].force for sense in (1, -1)}
        ways = [{sense: p[at] / size_of(*p) for sense, p in pushes.items()} for at in (0, 1)]
        slopes = seat.shaft.loading.vectors(lambda beam: beam.slope(x))
        found = []
        for sense, slope in zip(train.senses, slopes, strict=True):
            y, z = (on_flank(train.torque, sense, way) for way in ways)
            found.append(((slope.y * y + slope.z * z) / rigidity, slope.unaimed / rigidity))
        return found

    @response("uin", source="After ISO 6336-1, method C")
    def shaft_misalignment(self) -> Number:
        """Across the face, from the slopes of both shafts and the pinion's own twist. It has the
        overload factor, and no dynamic factor."""
        face, side = self.face_width / self.helices, self.of_smaller(lambda m: m.torque_side)
        force = self.input_shaft.ratio * self.parent.load_torque / self.pinion.pitch_radius
        line_load = self.overload_factor * force / self.face_width * NEWTONS / MM
        aspect = face / self.of_smaller(lambda member: member.pitch_diameter)
        across, found = 1000 * MM * face, []
        for pinion, gear in zip(*map(self._yielding, self.members), strict=True):
            bending = side * across * (pinion[0] + gear[0])
            aimed = load.beam_misalignment(
                line_load, aspect, bending, double_helical=self.double_helical
            )
            found.append(aimed + across * (pinion[1] + gear[1]))
        return maths.maximum(*found) / MICROMETERS

    @assumption("load_distribution_factor")
    def _slopes_unused(self) -> str:
        if self.by_iso or self.given("load_distribution_factor"):
            return ""
        return "AGMA's load_distribution_factor leaves out the shafts' slopes. ISO's has them."


class MountedCones(MountedPair, when=WITH_SHAFTS):
    turns_a_corner = True

    @property
    def size(self) -> Number:
        return self.cone_distance

    @property
    def usual_hand(self) -> int:
        """That which drives on the concave flank, unless the deck asks for the other."""
        is_convex = self.given("loaded_flank") and self.loaded_flank == "convex"
        return self.forward_turning * (1 if is_convex else -1)

    @property
    def flank_by_hand(self) -> str:
        return "convex" if HANDS[self.pinion.hand] == self.forward_turning else "concave"

    @check
    def _flank_suits_hand(self) -> Number:
        """The loaded_flank is not the one that this hand and rotation load. The shafts and their
        bearings go by the hand."""
        is_clear = self.parent.rotation == "both" or self.loaded_flank == self.flank_by_hand
        return 1.0 if is_clear else self.if_spiral(-1, 1)

    @property
    def pinion_reach(self) -> Number:
        """The radius over the pinion, or over the bearing behind it."""
        return maths.maximum(self.pinion.reach, self.input_shaft.bearing_b.outside_diameter / 2)

    @property
    def pinion_distance(self) -> Number:
        """From the gear's axis to the pinion's back."""
        return self.pinion.back[0] * toward(self.shaft_angle)[1]

    @property
    def slot_width(self) -> Number:
        """From the gear's back to the far side of the pinion."""
        cosine, sine = toward(self.shaft_angle)
        faces = self.pinion.back[0], self.pinion.apex_to_front_crown
        past_apex = self.pinion_reach * sine - maths.minimum(*(each * cosine for each in faces))
        return self.gear.back[0] + maths.maximum(past_apex, -self.gear.apex_to_front_crown)

    @property
    def middle_in_slot(self) -> Number:
        return -self.gear.extent[0]

    def output_axes(self, axes: ShaftAxes) -> ShaftAxes:
        apex = axes.moved(self.pinion.position + self.pinion.to_apex, 0.0, 0.0)
        back = -self.gear.position - self.gear.to_apex
        return apex.folded(self.direction, self.shaft_angle).moved(back, 0.0, 0.0)

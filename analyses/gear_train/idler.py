"""A stage whose pinion is the gear of the stage before, which is then an idler."""

import copy
from typing import Any

from analyses.cylindrical.data_sheet import hand_of_mate
from analyses.cylindrical.gear import GearByItself, IsoMember, PairMember
from analyses.cylindrical.iso_material import IsoBody
from analyses.cylindrical.model import HandedPinion
from analyses.gear_train.cylinders import Stage
from analyses.gear_train.seats import CylinderSeat, TrainSeat
from analyses.gear_train.stage import InputPinion
from analyses.gearing.pair import SIZE_ALTERNATIVES
from analyses.gearing.parts import Facet
from harness import DeckError, Number, Part, response


class _Lent(Facet):
    """A part with some of its `lender`'s quantities, which a deck gives there and only there."""

    def given(self, name: str) -> bool:
        is_lent = getattr(getattr(type(self), name, None), "is_lent", False)
        return bool(self.lender.given(name)) if is_lent else super().given(name)


def _lent(declared: Any) -> Any:
    name = declared._name
    if hasattr(declared, "ends"):  # a limit, which the lender imposes
        return property(lambda part: getattr(part.lender, name))
    quantity = copy.copy(declared)
    quantity.settable, quantity.default, quantity.is_lent = False, None, True
    quantity.meaning += " It is that of the stage before."
    return quantity(lambda part: getattr(part.lender, name))


def _all_lent(kind: type) -> Any:
    """A base in which every quantity of `kind` is the lender's."""
    found = {name: getattr(kind, name) for name in dir(kind)}
    lent = {name: _lent(each) for name, each in found.items() if hasattr(each, "settable")}
    return type(f"Lent{kind.__name__}", (_Lent,), lent)


_LentBody: Any = _all_lent(IsoBody)
_LentGear: Any = _all_lent(GearByItself)


class _IdlerIso(_LentBody, IsoMember):  # type: ignore[misc]  # a base that is built above
    @property
    def lender(self) -> Any:
        return self.parent.lender.iso


class _IdlerByIso(Part, when=("rating", "iso")):
    iso: Any = _IdlerIso()


class _IdlerSeat(Facet, when=("shafts", True)):
    position = _lent(TrainSeat.position)
    mounting = _lent(TrainSeat.mounting)

    # It is one body, which its own stage has weighed and cleared.
    seat_weight: Any = 0.0
    fills_bore: Any = False
    shaft_clearance: Any = None
    side_clearance: Any = None
    root_over_shaft: Any = None


class MeshedIdler(InputPinion, _IdlerSeat, _IdlerByIso, _LentGear, PairMember, CylinderSeat):  # type: ignore[misc]
    """The idler in its second mesh."""

    #: Its first mesh has settled these.
    thickness_is_set: Any = True
    infers_shift: Any = False
    sheet_title = "Idler, as in the stage before"

    # Both of its flanks are made alike.
    tip_relief = _lent(PairMember.tip_relief)
    relief_length = _lent(PairMember.relief_length)

    def states(self, name: str) -> bool:
        return bool(self.lender.states(name))

    def given(self, name: str) -> bool:
        """An accuracy or a finish that it has from its first mate passes on to the next."""
        is_shared = name in ("accuracy_class", "flank_roughness")
        return super().given(name) or bool(is_shared and self.lender.peer_given(name))

    @property
    def lender(self) -> Any:
        return self.parent.lender.gear

    hand = _lent(HandedPinion.hand)(lambda idler: idler.lent_hand)

    @property
    def lent_hand(self) -> str:
        if self.parent.parent.shafts:
            return str(self.lender.hand)
        return hand_of_mate(self.lender.mate.hand, internal=False)


class _AgmaOfIdler(Part, when=("rating", "agma")):
    quality = _lent(Stage.quality)
    reliability = _lent(Stage.reliability)
    reliability_factor = _lent(Stage.reliability_factor)
    critical_service = _lent(Stage.critical_service)
    temperature_factor = _lent(Stage.temperature_factor)


class IdlerStage(_Lent, _AgmaOfIdler, Stage):
    """The mesh of an idler with the gear that it drives."""

    alternatives = SIZE_ALTERNATIVES[1:]  # type: ignore[assignment]  # a shorter tuple
    follows_an_idler = True
    modified_member = "gear"

    pinion: Any = MeshedIdler()

    module = _lent(Stage.module)
    diametral_pitch = _lent(Stage.diametral_pitch)
    pressure_angle = _lent(Stage.pressure_angle)
    helix_angle = _lent(Stage.helix_angle)
    double_helical = _lent(Stage.double_helical)
    face_width = _lent(Stage.face_width)
    rating = _lent(Stage.rating)

    @property
    def lender(self) -> Any:
        before = next(reversed(self.earlier_stages), None)
        if not isinstance(before, Stage) or before.internal or before.rack:
            raise DeckError(
                f"{self._name} is `from_idler`, so the stage before it must be of external"
                " cylindrical gears. Its gear is the idler."
            )
        if self.internal and self.parent.shafts:
            raise DeckError(f"{self._name}: an idler in a ring has no layout. Leave `shafts` out.")
        return before

    @property
    def filling_member(self) -> Any:
        fills = self.given("center_distance") and (self.design_rules or self.gear.infers_shift)
        return self.gear if fills and not self.gear.given("profile_shift") else None

    @response("lb")
    def weight(self) -> Number:
        """Weight of the gear. The idler's is in the stage before."""
        return self.gear.weight

    @property
    def usual_hand(self) -> int:
        return -int(self.lender.usual_hand)

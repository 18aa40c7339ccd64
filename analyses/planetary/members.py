"""The sun, the planets and the ring. Their parent is the stage."""

import copy
from collections.abc import Callable
from typing import Any

from analyses.cylindrical.data_sheet import hand_option
from analyses.cylindrical.gear import GearByItself, GearInMesh, PairMember
from analyses.cylindrical.iso_gear import IsoGear
from analyses.cylindrical.modifications import RELIEF_LENGTH, TIP_RELIEF, Relief
from analyses.cylindrical.strength import Strength
from analyses.gearing.parts import Facet, OfMesh
from harness import Input, Number, Option, Part, maths, response


class StageMember(Facet):
    """What a stage changes in a gear by itself."""

    @property
    def peers(self) -> tuple[Any, ...]:
        stage = self.parent
        return tuple(each for each in (stage.planet, stage.sun, stage.ring) if each is not self)

    @Input("", default=0)
    def profile_shift(self) -> Number:
        """x, in normal modules. Positive is away from this gear's own axis. Shifts that are left
        out fill the center distance: the ring's always, and the others if that is given. A
        given span or over_pins implies one."""
        mesh = self.parent.mesh_filled_by(self)
        return mesh.filling_shift if mesh else self.own_shift

    @property
    def turns_on_carrier(self) -> Number:
        """In one turn of the input."""
        return self.parent.sun_turns_on_carrier * self.parent.sun.teeth / self.teeth

    @property
    def mesh_speed(self) -> Number:
        return self.parent.running_speed * self.turns_on_carrier

    @property
    def cycles_per_input_turn(self) -> Number:
        return self.parent.planets * self.turns_on_carrier

    @Input("cycles", above=0, in_list_at_least=0)
    def cycles(self) -> Number:
        """Load cycles that each tooth must last. In each turn as seen from the carrier, the sun's
        and the ring's teeth meet every planet, and each flank of a planet is loaded once."""
        return self.parent.design_turns * self.cycles_per_input_turn


def _at_the_input(declared: Any) -> Any:
    """A rated torque, as that of the stage's input."""
    quantity = response(declared.unit, source=declared.source)
    quantity.meaning = declared.meaning.replace("the pinion", "the input")
    return quantity(lambda gear: declared.formula(gear) / gear.mesh.torque_share)


class _RatedAtInput(Part):
    bending_rated_torque = _at_the_input(Strength.bending_rated_torque)
    pitting_rated_torque = _at_the_input(Strength.pitting_rated_torque)


class _Central(StageMember, _RatedAtInput, PairMember):
    @response("rpm")
    def speed(self) -> Number:
        """Speed of rotation. The mesh is rated at the speed as seen from the carrier."""
        return self.parent.speed * self.parent.turns_of(self._name)

    @response("lbf*in")
    def torque(self) -> Number:
        """Torque from all the planets, without losses."""
        return self.parent.torque_on(self._name)


class Sun(_Central):
    hand = hand_option()

    @property
    def mesh(self) -> Any:
        return self.parent.sun_mesh


class Ring(_Central):
    @property
    def mesh(self) -> Any:
        return self.parent.ring_mesh

    @Input("", above=0, whole=True)
    def teeth(self) -> Number:
        """Number of teeth. By default, what a given gear_ratio calls for, or else the sun's and
        twice the planet's."""
        stage = self.parent
        if stage.given("gear_ratio"):
            return stage.ring_teeth_for_ratio
        if not stage.planet.given("teeth"):
            return self.unavailable("neither planet.teeth nor gear_ratio is given")
        return stage.sun.teeth + 2 * stage.planet.teeth


def _of_both(name: str, pick: Callable[..., Number]) -> Any:
    """A response of a gear in mesh, as the lower or the higher of the planet's two."""
    declared = getattr(GearInMesh, name)
    quantity = response(declared.unit, source=declared.source)
    quantity.meaning = f"The {'lower' if pick is maths.minimum else 'higher'} of its two meshes'."
    return quantity(lambda planet: pick(*(getattr(each, name) for each in planet.in_meshes)))


def _on_both_flanks(declared: Any, meaning: str) -> Any:
    """A planet meets the sun with one flank and the ring with the other, and they may differ."""
    quantity = copy.copy(declared)
    quantity.meaning = f"{meaning} For both flanks. By default, the larger of its two meshes'."
    return quantity(
        lambda planet: maths.maximum(*(getattr(each, declared._name) for each in planet.in_meshes))
    )


def _of_flank(declared: Any) -> Any:
    def default(flank: Any) -> Number:
        planet, name = flank.lender, declared._name
        return getattr(planet, name) if planet.given(name) else declared.formula(flank)

    quantity = copy.copy(declared)
    quantity.meaning += " The planet's, if that is given."
    return quantity(default)


class _FlankOfPlanet(Facet):
    tip_relief = _of_flank(Relief.tip_relief)
    relief_length = _of_flank(Relief.relief_length)

    def states(self, name: str) -> bool:
        return bool(self.given(name) or self.lender.given(name) or self.mesh.given(name))


class _PlanetByIso(Part, when=("rating", "iso")):
    nominal_root_stress = _of_both("nominal_root_stress", maths.maximum)


class Planet(StageMember, _PlanetByIso, GearByItself):
    """One of the equal planets. What depends on the mate is in each mesh's `planet`."""

    reversed_bending = Option(
        "The sun and the ring bend the teeth opposite ways: the bending strength falls to 70 %.",
        default=True,
    )

    tip_relief = _on_both_flanks(Relief.tip_relief, TIP_RELIEF)
    relief_length = _on_both_flanks(Relief.relief_length, RELIEF_LENGTH)

    bending_stress = _of_both("bending_stress", maths.maximum)
    contact_stress = _of_both("contact_stress", maths.maximum)
    bending_safety_factor = _of_both("bending_safety_factor", maths.minimum)
    pitting_safety_factor = _of_both("pitting_safety_factor", maths.minimum)
    bending_rated_torque = _of_both("bending_rated_torque", maths.minimum)
    pitting_rated_torque = _of_both("pitting_rated_torque", maths.minimum)
    bending_life = _of_both("bending_life", maths.minimum)
    pitting_life = _of_both("pitting_life", maths.minimum)
    bending_damage = _of_both("bending_damage", maths.maximum)
    pitting_damage = _of_both("pitting_damage", maths.maximum)
    active_start_diameter = _of_both("active_start_diameter", maths.minimum)
    root_clearance = _of_both("root_clearance", maths.minimum)
    interference_margin = _of_both("interference_margin", maths.minimum)
    fillet_margin = _of_both("fillet_margin", maths.minimum)
    fillet_clearance = _of_both("fillet_clearance", maths.minimum)

    @property
    def mesh(self) -> Any:
        """The one that shortens its tips and thins its teeth."""
        return self.parent.sun_mesh

    @property
    def in_meshes(self) -> tuple[Any, ...]:
        return tuple(mesh.planet for mesh in self.parent.meshes)

    @property
    def cycles_per_input_turn(self) -> Number:
        return self.turns_on_carrier

    @Input("", above=0, whole=True)
    def teeth(self) -> Number:
        """Number of teeth. By default, half of the ring's less the sun's."""
        return (self.parent.ring.teeth - self.parent.sun.teeth) / 2

    @response("rpm")
    def speed(self) -> Number:
        """Speed of rotation on its pin."""
        return self.parent.speed * self.turns_on_carrier

    def _where_weaker(self, safety_factor: str, name: str) -> Number:
        sun, ring = self.in_meshes
        margin = getattr(ring, safety_factor) - getattr(sun, safety_factor)
        return maths.where(margin, getattr(sun, name), getattr(ring, name))

    @response("psi")
    def bending_strength(self) -> Number:
        """That of the mesh in which its bending safety factor is lower."""
        return self._where_weaker("bending_safety_factor", "bending_strength")

    @response("psi")
    def contact_strength(self) -> Number:
        """That of the mesh in which its pitting safety factor is lower."""
        return self._where_weaker("pitting_safety_factor", "contact_strength")


class _Borrowing(Part):
    """A part that reads from its `lender` whatever it does not have itself."""

    lender: Any

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or hasattr(type(self), name):
            raise AttributeError(name)
        return getattr(self.lender, name)

    def given(self, name: str) -> bool:
        return super().given(name) if hasattr(type(self), name) else bool(self.lender.given(name))


class _IsoOfMeshedPlanet(IsoGear, _Borrowing):
    @property
    def lender(self) -> Any:
        return self.parent.lender.iso


class MeshedPlanet(
    _FlankOfPlanet, _RatedAtInput, GearInMesh, _Borrowing, OfMesh, when=("rating", "iso")
):
    """The planet in one mesh, which is its parent."""

    iso = _IsoOfMeshedPlanet()

    @property
    def lender(self) -> Any:
        return self.mesh.parent.planet

    @property
    def thickness_is_set(self) -> bool:
        """The sun's mesh settles it, so the ring takes what its own backlash still needs."""
        return bool(self.mesh.internal or self.lender.thickness_is_set)

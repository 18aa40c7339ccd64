"""Inputs of a mesh that a deck may give once, to the stage, for both meshes.

Each is declared twice from `cylindrical`'s declaration: by `for_both` in the stage, and by
`from_stage` in the mesh, where a deck may give it for that mesh alone.
"""

import copy
from typing import Any

from analyses.cylindrical.agma_mesh import AgmaMesh
from analyses.cylindrical.friction import Friction
from analyses.cylindrical.geometry import Geometry
from analyses.cylindrical.iso_mesh import IsoMesh, IsoMeshNames
from analyses.cylindrical.modifications import Modifications
from analyses.cylindrical.oil import Oil
from analyses.cylindrical.rating import Rating
from harness import Number, Part, maths


def for_both(declared: Any) -> Any:
    """If it is computed, the stage shows the higher of the two meshes' values."""
    quantity = copy.copy(declared)
    quantity.meaning += " For both meshes."
    if declared.formula:
        quantity.formula = lambda part: maths.maximum(
            *(getattr(mesh, declared._name) for mesh in part.meshes)
        )
    return quantity


def from_stage(declared: Any) -> Any:
    def default(part: Any) -> Number:
        if declared.formula and not part.shared.given(declared._name):
            return declared.formula(part)
        return getattr(part.shared, declared._name)

    quantity = copy.copy(declared)
    quantity.formula, quantity.default = default, None
    quantity.meaning += " The stage's, if that is given."
    return quantity


class StageIso(Part):
    """The stage's `iso`."""

    optimum_profile = for_both(IsoMesh.optimum_profile)
    helix_modification = for_both(IsoMesh.helix_modification)
    flank_modification = for_both(IsoMesh.flank_modification)
    verified_pattern = for_both(IsoMesh.verified_pattern)
    round_tolerances = for_both(IsoMesh.round_tolerances)
    pitting_allowed = for_both(IsoMesh.pitting_allowed)
    flank_life_end = for_both(IsoMesh.flank_life_end)
    root_life_end = for_both(IsoMesh.root_life_end)


class IsoFromStage(Part):
    """For a mesh's `iso`."""

    optimum_profile = from_stage(IsoMesh.optimum_profile)
    helix_modification = from_stage(IsoMesh.helix_modification)
    flank_modification = from_stage(IsoMesh.flank_modification)
    verified_pattern = from_stage(IsoMesh.verified_pattern)
    round_tolerances = from_stage(IsoMesh.round_tolerances)
    pitting_allowed = from_stage(IsoMesh.pitting_allowed)
    flank_life_end = from_stage(IsoMesh.flank_life_end)
    root_life_end = from_stage(IsoMesh.root_life_end)

    @property
    def shared(self) -> Any:
        return self.parent.shared.iso

    def given(self, name: str) -> bool:
        return super().given(name) or (hasattr(StageIso, name) and self.shared.given(name))


class _IsoForBoth(Part, when=("rating", "iso")):
    iso = StageIso()

    transverse_load_factor = for_both(IsoMeshNames.transverse_load_factor)


class _IsoNamesFromStage(Part, when=("rating", "iso")):
    transverse_load_factor = from_stage(IsoMeshNames.transverse_load_factor)


class _AgmaForBoth(Part, when=("rating", "agma")):
    quality = for_both(AgmaMesh.quality)
    enclosure = for_both(AgmaMesh.enclosure)
    crowned = for_both(AgmaMesh.crowned)
    adjusted = for_both(AgmaMesh.adjusted)
    reliability = for_both(AgmaMesh.reliability)
    reliability_factor = for_both(AgmaMesh.reliability_factor)
    critical_service = for_both(AgmaMesh.critical_service)
    temperature_factor = for_both(AgmaMesh.temperature_factor)


class _AgmaFromStage(Part, when=("rating", "agma")):
    quality = from_stage(AgmaMesh.quality)
    enclosure = from_stage(AgmaMesh.enclosure)
    crowned = from_stage(AgmaMesh.crowned)
    adjusted = from_stage(AgmaMesh.adjusted)
    reliability = from_stage(AgmaMesh.reliability)
    reliability_factor = from_stage(AgmaMesh.reliability_factor)
    critical_service = from_stage(AgmaMesh.critical_service)
    temperature_factor = from_stage(AgmaMesh.temperature_factor)


class ForBothMeshes(_IsoForBoth, _AgmaForBoth):
    """For the stage, which has `meshes`."""

    backlash = for_both(Geometry.backlash)
    overload_factor = for_both(Rating.overload_factor)
    dynamic_factor = for_both(Rating.dynamic_factor)
    load_distribution_factor = for_both(Rating.load_distribution_factor)
    tip_relief = for_both(Modifications.tip_relief)
    relief_length = for_both(Modifications.relief_length)
    crowning = for_both(Modifications.crowning)
    helix_slope = for_both(Modifications.helix_slope)
    misalignment = for_both(Modifications.misalignment)
    oil = for_both(Oil.oil)
    oil_viscosity = for_both(Oil.oil_viscosity)
    oil_viscosity_100 = for_both(Oil.oil_viscosity_100)
    oil_temperature = for_both(Oil.oil_temperature)
    lubrication = for_both(Oil.lubrication)
    fzg_stage = for_both(Oil.fzg_stage)
    friction = for_both(Friction.friction)
    blank_temperature = for_both(Friction.blank_temperature)


class FromStage(_IsoNamesFromStage, _AgmaFromStage):
    """For a mesh."""

    backlash = from_stage(Geometry.backlash)
    overload_factor = from_stage(Rating.overload_factor)
    dynamic_factor = from_stage(Rating.dynamic_factor)
    load_distribution_factor = from_stage(Rating.load_distribution_factor)
    tip_relief = from_stage(Modifications.tip_relief)
    relief_length = from_stage(Modifications.relief_length)
    crowning = from_stage(Modifications.crowning)
    helix_slope = from_stage(Modifications.helix_slope)
    misalignment = from_stage(Modifications.misalignment)
    oil = from_stage(Oil.oil)
    oil_viscosity = from_stage(Oil.oil_viscosity)
    oil_viscosity_100 = from_stage(Oil.oil_viscosity_100)
    oil_temperature = from_stage(Oil.oil_temperature)
    lubrication = from_stage(Oil.lubrication)
    fzg_stage = from_stage(Oil.fzg_stage)
    friction = from_stage(Friction.friction)
    blank_temperature = from_stage(Friction.blank_temperature)

    @property
    def shared(self) -> Any:
        return self.parent

    def given(self, name: str) -> bool:
        return super().given(name) or (hasattr(ForBothMeshes, name) and self.shared.given(name))

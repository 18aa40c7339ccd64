"""A train's oil, which each stage shares unless the deck gives it one of its own."""

import copy
from typing import Any

from analyses.cylindrical.oil import OIL_NAMES, Oil
from harness import Number, Part


def _from_train(declared: Any) -> Any:
    def default(stage: Any) -> Number:
        if stage.parent.given(declared._name):
            return getattr(stage.parent, declared._name)
        return declared.formula(stage) if declared.formula else declared.default

    quantity = copy.copy(declared)
    quantity.meaning += " The train's, if that is given."
    return quantity(default)


class OilOfTrain(Part):
    """For a stage."""

    oil = _from_train(Oil.oil)
    oil_viscosity = _from_train(Oil.oil_viscosity)
    oil_viscosity_100 = _from_train(Oil.oil_viscosity_100)
    oil_temperature = _from_train(Oil.oil_temperature)
    lubrication = _from_train(Oil.lubrication)
    fzg_stage = _from_train(Oil.fzg_stage)

    def given(self, name: str) -> bool:
        return super().given(name) or (name in OIL_NAMES and bool(self.parent.given(name)))

"""The oil of a pair, a stage or a train, as a deck gives it."""

from analyses.gearing.parts import Facet
from analyses.iso6336.oil import KINDS_OF_OIL, LUBRICATIONS, mineral_viscosity_100
from harness import Input, Number, Option

_SOURCE = "ISO/TS 6336-20 and -21"
#: Those of a common industrial gear oil, such as CLP 220 of DIN 51517-3, in a sump at 70 °C.
_USUAL_VISCOSITY, _USUAL_STAGE, _USUAL_FAHRENHEIT = 220, 12, 158
#: The names of `Oil`, which a stage gives to its meshes and a train to its stages.
OIL_NAMES = (
    *("oil", "oil_viscosity", "oil_viscosity_100"),
    *("oil_temperature", "lubrication", "fzg_stage"),
)


class Oil(Facet):
    """By default it is a common gear oil."""

    oil = Option(
        "The kind of oil, for scuffing.",
        default="mineral",
        choices=tuple(KINDS_OF_OIL),
        source=_SOURCE,
    )
    oil_viscosity = Input(
        "mm^2/s",
        "At 40 °C: the oil's ISO VG number.",
        default=_USUAL_VISCOSITY,
        above=0,
        fixed_unit=True,
    )
    oil_temperature = Input(
        "degF", "In the sump, or at the spray's nozzles.", default=_USUAL_FAHRENHEIT, above=-100
    )
    lubrication = Option(
        "The gears dip in the oil, or are sprayed with it.",
        default="dip",
        choices=tuple(LUBRICATIONS),
        source=_SOURCE,
    )
    fzg_stage = Input(
        "",
        "The load stage at which the oil fails the FZG test A/8.3/90. If it is given, design_rules"
        " imposes the least safety against scuffing.",
        default=_USUAL_STAGE,
        at_least=1,
        at_most=16,
        source="ISO 14635-1",
    )

    @Input("mm^2/s", above=0.3, fixed_unit=True)
    def oil_viscosity_100(self) -> Number:
        """At 100 °C. By default, that of a mineral oil of this oil_viscosity."""
        return mineral_viscosity_100(self.oil_viscosity)

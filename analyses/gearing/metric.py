"""One inch unit of the analyses, in the metric unit in which ISO writes its formulas."""

#: Per inch, and per microinch.
MM, MICROMETERS = 25.4, 0.0254
#: Per lbf, and per psi.
NEWTONS = 4.4482216152605
MPA = NEWTONS / MM**2
#: Per ft/min.
METERS_PER_SECOND = 0.00508
#: Per lb, and per lb/in³.
KG = 0.45359237
KG_PER_M3 = KG / 0.0254**3
#: Standard gravity in in/s², which turns a weight into a mass.
GRAVITY = 9806.65 / MM

"""Shafts on two rolling bearings, alone or in a gear train.

- Formulas: beam, loading, din743, iso281 and series.
- Parts that `gear_train` uses too: duty, steel, bearing, supports, spindle, strength and figures.
- The analyses: shaft, notch and single_bearing.
"""

from analyses.shafting.notch import ShaftNotch
from analyses.shafting.shaft import Shaft
from analyses.shafting.single_bearing import Bearing

__all__ = ["Bearing", "Shaft", "ShaftNotch"]

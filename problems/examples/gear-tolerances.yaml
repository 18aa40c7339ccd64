# The widest, and so the cheapest, tolerances of a spur pair's center distance and tooth
# thicknesses. Anywhere within them, the backlash and the contact ratio must hold.
title: Tolerances of a spur pair
analysis: cylindrical
units: metric

inputs:
  module: 2
  pinion.teeth: 20
  gear.teeth: 41
  pinion.tooth_thickness: 3.06 mm
  gear.tooth_thickness: 3.06 mm

variables:
  center_distance: {start: 61, min: 60.8, max: 61.4}
  center_tolerance: {start: 0.02 mm, min: 0.005 mm, max: 0.2 mm}
  thickness_tolerance: {start: 0.01 mm, min: 0.005 mm, max: 0.1 mm}

minimize: 1 / center_tolerance + 0.5 / thickness_tolerance

constraints:
  backlash: {min: 0.06 mm, max: 0.3 mm}
  contact_ratio: {min: 1.6}

uncertain:
  center_distance: {tolerance: center_tolerance, distribution: uniform}
  pinion.tooth_thickness: {tolerance: thickness_tolerance}
  gear.tooth_thickness: {tolerance: thickness_tolerance}

reliability: worst_case

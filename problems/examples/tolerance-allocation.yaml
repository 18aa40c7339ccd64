# The end play of a shaft is the housing's depth less the four parts that it holds. Each tolerance
# costs more the tighter it is. Which are cheapest, if 999 assemblies in 1000 must go together?
#
# With normal scatter there is a closed form: each tolerance goes as the cube root of its cost
# factor, and the least cost is 63.88.
title: Least-cost tolerances for a shaft's end play
units: metric

inputs:
  housing: 80.3 mm
  shoulder: 30 mm
  spacer: 16 mm
  bearing_a: 17 mm
  bearing_b: 17 mm

variables:
  housing_tolerance: {start: 0.05 mm, min: 0.005 mm, max: 0.3 mm}
  shoulder_tolerance: {start: 0.05 mm, min: 0.005 mm, max: 0.3 mm}
  spacer_tolerance: {start: 0.05 mm, min: 0.005 mm, max: 0.3 mm}

define:
  end_play: housing - shoulder - spacer - bearing_a - bearing_b
  cost: 4 / housing_tolerance + 2 / shoulder_tolerance + 0.5 / spacer_tolerance

minimize: cost

constraints:
  end_play: {min: 0.1 mm, max: 0.5 mm}

uncertain:
  housing: {tolerance: housing_tolerance}
  shoulder: {tolerance: shoulder_tolerance}
  spacer: {tolerance: spacer_tolerance}
  bearing_a: {tolerance: 60 um}    # bought in
  bearing_b: {tolerance: 60 um}

reliability: 0.999

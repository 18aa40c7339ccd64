# The quietest relief and crowning that stay within their limits anywhere in the tolerances: of the
# misalignment, and of each gear's relief as it is ground. At the means alone, the best design has a
# deep relief and no crowning, and is the loudest when it is misaligned.
title: Relief and crowning that are robust to tolerances
analysis: cylindrical
units: metric

inputs:
  rating: iso
  module: 2.5
  pinion.teeth: 29
  gear.teeth: 83
  helix_angle: 12
  face_width: 30
  pinion.material: carburized_mq
  gear.material: carburized_mq
  pinion.speed: 1500
  torque: 300
  misalignment: 0
  relief_length: 4

variables:
  pinion.tip_relief: {start: 10, min: 4, max: 30}
  gear.tip_relief: {start: 10, min: 4, max: 30}
  crowning: {start: 5, min: 0, max: 30}

minimize: transmission_error

constraints:
  transmission_error: {max: 2}
  peak_contact_stress: {max: 1200}

uncertain:
  misalignment: {tolerance: 20 um, distribution: uniform}
  pinion.tip_relief: {tolerance: 3 um, distribution: uniform}
  gear.tip_relief: {tolerance: 3 um, distribution: uniform}

reliability: worst_case

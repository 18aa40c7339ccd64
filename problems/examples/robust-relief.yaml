# The tip relief and crowning whose transmission error is lowest in the worst case: anywhere within
# the tolerances of the misalignment and of the relief as it is ground.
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
  tip_relief: {start: 15, min: 4, max: 60}
  crowning: {start: 5, min: 0, max: 30}
  worst_error: {start: 2 um, min: 0 um, max: 10 um}

minimize: worst_error

constraints:
  transmission_error: {max: worst_error}
  peak_contact_stress: {max: 1200}

uncertain:
  misalignment: {tolerance: 20 um, distribution: uniform}
  tip_relief: {tolerance: 3 um, distribution: uniform}

reliability: worst_case

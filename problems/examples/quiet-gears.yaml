# The tip relief and crowning that keep a helical pair quietest at three torques. A relief suits
# only one load, so this lowers the worst of the three transmission errors.
title: The quietest relief and crowning at three torques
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
  torque: [150, 300, 450]
  design_hours: [6000, 3000, 1000]
  misalignment: [5, 10, 15]  # µm: the shafts bend with the torque

variables:
  tip_relief: {start: 10, min: 0, max: 60}
  relief_length: {start: 3, min: 0.5, max: 6}
  crowning: {start: 5, min: 0, max: 30}

minimize: max(transmission_error)

constraints:
  peak_contact_stress: {max: 1250}
  loaded_face_factor: {max: 1.4}

# ISO/TR 6336-30:2022, example 1: a single helical, case-carburized pair.
title: ISO/TR 6336-30, example 1
analysis: cylindrical
units: metric
inputs:
  rating: iso
  module: 8
  helix_angle: 15.8
  pinion.teeth: 17
  gear.teeth: 103
  center_distance: 500
  face_width: 100
  gear.profile_shift: 0
  pinion.outside_diameter: 159.66
  gear.outside_diameter: 872.35
  pinion.span: 38.196
  pinion.span_teeth: 2
  gear.span: 307.943
  gear.span_teeth: 13
  pinion.tool_addendum: 1.4
  gear.tool_addendum: 1.4
  pinion.tool_tip_radius: 0.39
  gear.tool_tip_radius: 0.39
  pinion.accuracy_class: 5
  iso.round_tolerances: true
  pinion.flank_roughness: 6
  pinion.root_roughness: 18
  tip_relief: 70
  iso.optimum_profile: true
  iso.flank_modification: analysis
  pinion.material: carburized_mq
  gear.material: carburized_mq
  pinion.root_fatigue_limit: 500  # for a core of 30 HRC or more
  gear.root_fatigue_limit: 500
  pinion_offset: 0  # so the example's span of 125 mm and shaft of 100 mm play no part
  torque: 9000
  pinion.speed: 360
  design_hours: 50000
  oil_viscosity: 320
links:
  pinion.profile_shift: tight_shift_sum - gear.profile_shift

# A KISSsoft 2026 report on a spur pair, K01 in github.com/qizhou-hust/yuanqi-public.
title: Scuffing of a spur pair
analysis: cylindrical
units: metric
inputs:
  rating: iso
  module: 6
  pinion.teeth: 25
  gear.teeth: 76
  center_distance: 303
  face_width: 44
  pinion.profile_shift: 0.2485
  gear.profile_shift: -0.2485
  pinion.accuracy_class: 6
  pinion.flank_roughness: 3.6  # 6 R_a
  pinion.material: carburized_mq
  gear.material: carburized_mq
  tip_relief: 2  # the report counts what running in wears away
  power: 75 kW
  pinion.speed: 440.8
  overload_factor: 1.25
  oil_viscosity: 220
  oil_viscosity_100: 19
  oil_temperature: 80
  fzg_stage: 14
  # The report's stiffness, and its load factors as their product, from its w_Bt of 664.588 N/mm.
  iso.single_stiffness: 12.549
  iso.mesh_stiffness: 18.841
  dynamic_factor: 1
  transverse_load_factor: 1
links:
  load_distribution_factor: 664.588 / (1.25 * 2000 * torque / pinion.pitch_diameter / face_width)

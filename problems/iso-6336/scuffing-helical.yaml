# A KISSsoft 2026 report on a helical pair, K02 in github.com/qizhou-hust/yuanqi-public.
title: Scuffing of a helical pair
analysis: cylindrical
units: metric
inputs:
  rating: iso
  module: 1.5
  helix_angle: 14
  pinion.teeth: 27
  gear.teeth: 104
  center_distance: 101.845
  face_width: 20
  pinion.profile_shift: 0.3255
  gear.profile_shift: 0.0739
  pinion.outside_diameter: 45.692
  gear.outside_diameter: 163.973
  pinion.accuracy_class: 6
  pinion.flank_roughness: 18  # 6 R_a
  pinion.material: nitralloy_mq
  gear.material: nitrided_mq
  tip_relief: 6.23  # the report has 5 µm, and rates them as the optimum, which is this
  power: 12.5 kW
  pinion.speed: 2950
  overload_factor: 1.25
  oil_viscosity: 150
  oil_viscosity_100: 14.7
  oil_temperature: 75
  fzg_stage: 12
  # The report's stiffness, and its load factors as their product, from its w_Bt of 183.228 N/mm.
  iso.single_stiffness: 13.625
  iso.mesh_stiffness: 19.458
  dynamic_factor: 1
  transverse_load_factor: 1
links:
  load_distribution_factor: 183.228 / (1.25 * 2000 * torque / pinion.pitch_diameter / face_width)

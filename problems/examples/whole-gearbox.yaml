# From a duty to whole gearboxes: gears, shafts, bearings and housing are sized together.
title: The five lightest 16:1 gearboxes for 15 kW, in whole teeth, stock modules and stock bores
analysis: two_stage
units: metric
inputs:
  shafts: true
  rotation: forward
  rating: iso
  design_rules: true
  power: 15 kW
  speed: 1450
  design_hours: 20000
  overload_factor: 1.25
  stage1.helix_angle: 15
  stage1.backlash: 0.1
  stage1.pinion.profile_shift: 0.3
  stage1.pinion.accuracy_class: 6
  stage1.pinion.material: carburized_mq
  stage1.gear.material: carburized_mq
  stage2.helix_angle: 12
  stage2.backlash: 0.15
  stage2.pinion.profile_shift: 0.3
  stage2.pinion.accuracy_class: 6
  stage2.pinion.material: carburized_mq
  stage2.gear.material: carburized_mq
  shaft1.bearing_a.series: tapered_302
  shaft2.bearing_a.series: tapered_303
  shaft3.bearing_a.series: ball_62
variables:
  stage1.module: {start: 2, choices: [1.5, 2, 2.5]}
  stage1.pinion.teeth: {start: 23, min: 17, max: 40, integer: true}
  stage1.gear.teeth: {start: 103, min: 70, max: 160, integer: true}
  stage1.face_width: {start: 40, min: 15, max: 70}
  stage2.module: {start: 3, choices: [2, 2.5, 3, 4]}
  stage2.pinion.teeth: {start: 24, min: 17, max: 40, integer: true}
  stage2.gear.teeth: {start: 86, min: 55, max: 140, integer: true}
  stage2.face_width: {start: 65, min: 25, max: 100}
  shaft1.bearing_a.bore: {start: 30, choices: [20, 25, 30, 35, 40, 45]}
  shaft2.bearing_a.bore: {start: 40, choices: [30, 35, 40, 45, 50, 55, 60]}
  shaft3.bearing_a.bore: {start: 60, choices: [45, 50, 55, 60, 65, 70]}
minimize: total_weight
best: 5
constraints:
  gear_ratio: {min: 15.84, max: 16.16}
  bending_safety_factor: {min: 1.5}
  pitting_safety_factor: {min: 1.1}
  shaft_safety_factor: {min: 1.5}
  bearing_life_hours: {min: 20000}

# A vehicle's reducer on fixed centres, with no start given.
analysis: two_stage
units: metric
inputs:
  rating: iso
  design_rules: true
  torque: [250, 140, 60]
  speed: [3500, 7000, 12000]
  design_hours: [60, 900, 5000]
  stage1.center_distance: 85
  stage2.center_distance: 125
  stage1.shorten_tips: true
  stage2.shorten_tips: true
  stage1.backlash: 0.08
  stage2.backlash: 0.1
  stage1.pinion.accuracy_class: 5
  stage2.pinion.accuracy_class: 6
  stage1.pinion.material: carburized_mq
  stage1.gear.material: carburized_mq
  stage2.pinion.material: carburized_mq
  stage2.gear.material: carburized_mq
variables:
  stage1.module: {choices: [1.5, 1.75, 2, 2.25]}
  stage1.pinion.teeth: {min: 17, max: 31, integer: true}
  stage1.gear.teeth: {min: 45, max: 85, integer: true}
  stage1.helix_angle: {min: 15, max: 30}
  stage1.pinion.profile_shift: {min: -0.2, max: 0.7}
  stage1.face_width: {min: 15, max: 55}
  stage2.module: {choices: [2, 2.25, 2.5, 3]}
  stage2.pinion.teeth: {min: 17, max: 31, integer: true}
  stage2.gear.teeth: {min: 55, max: 100, integer: true}
  stage2.helix_angle: {min: 15, max: 30}
  stage2.pinion.profile_shift: {min: -0.2, max: 0.7}
  stage2.face_width: {min: 20, max: 80}
minimize: weight
constraints:
  gear_ratio: {min: 8.9, max: 9.3}
  bending_safety_factor: {min: 1.3}
  pitting_safety_factor: {min: 1.05}

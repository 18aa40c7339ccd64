# Shigley's Mechanical Engineering Design, example 13-9: 1 hp at 1800 rpm through a helical pinion.
title: Shigley's overhung helical pinion
analysis: shaft
inputs:
  loads: [driven_gear]
  rotation: forward
  power: 1
  speed: 1800
  span: 10
  diameter: 1.25
  load1.position: 13
  load1.pitch_diameter: 1.732
  load1.helix_angle: 30

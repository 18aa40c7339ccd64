# Shigley's Mechanical Engineering Design, example 7-5, which leaves out the shaft's own mass.
title: Shigley's shaft with two gears, under their weight
analysis: shaft
inputs:
  loads: [force, force]
  torque: 0
  speed: 500
  span: 31
  diameter: 1
  youngs_modulus: 30000000
  density: 0
  load1.position: 7
  load1.force_y: 35
  load1.weight: 35
  load2.position: 20
  load2.force_y: 55
  load2.weight: 55

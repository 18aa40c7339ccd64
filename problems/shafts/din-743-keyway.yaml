# DIN 743, supplement 1, example 5.3.
title: DIN 743's keyway under rotating bending and a steady torque
analysis: shaft_notch
units: metric
inputs:
  notch: keyed
  material: 42CrMo4
  diameter: 50
  bending_moment: 1200
  torque: 3000
  fixed_mean: true
  peak_factor: 1.5

# DIN 743, supplement 1, example 5.2.
title: DIN 743's shoulder under bending and torsion
analysis: shaft_notch
units: metric
inputs:
  notch: shoulder
  material: 34CrMo4
  diameter: 42
  shoulder_diameter: 50
  fillet_radius: 5
  roughness: 5
  fixed_mean: true
  peak_factor: 1
  # Stresses of 500 and 50 MPa in bending, and 100 and 30 MPa in torsion.
  mean_bending_moment: 3636.79
  bending_moment: 363.679
  torque: 1454.71
  torque_amplitude: 436.414

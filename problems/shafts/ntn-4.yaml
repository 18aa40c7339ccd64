# NTN's catalogue 2203/E, calculation example 4. The sizes of the shaft and the bores do not enter.
title: NTN's spur gear on two tapered roller bearings
analysis: shaft
units: metric
inputs:
  loads: [driven_gear]
  power: 150 kW
  speed: 2000
  span: 170
  diameter: 45
  load1.position: 70
  load1.pitch_diameter: 150
  bearing_a.series: tapered_302
  bearing_a.dynamic_rating: 30500
  bearing_a.axial_factor: 2.06
  bearing_b.dynamic_rating: 36000
  bearing_b.axial_factor: 2.07

# NTN's catalogue 2203/E, calculation example 2: a 6208 under radial and axial load.
title: NTN's deep groove ball bearing
analysis: bearing
units: metric
inputs:
  series: ball_62
  bore: 40
  dynamic_rating: 32500
  static_rating: 17800
  radial_load: 3200
  axial_load: 1800
  speed: 650

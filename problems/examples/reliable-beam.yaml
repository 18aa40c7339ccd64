# A cantilever of least section under two uncertain loads, with an uncertain strength and modulus.
# It is a common test problem of reliability-based design, here at a reliability index of 3.
title: Cantilever under uncertain load and strength
units: inch

inputs:
  length: 100 in
  side_load: 500 lbf
  load: 1000 lbf
  strength: 40000 psi
  modulus: 2.9e7 psi

variables:
  width: {start: 3 in, min: 1 in, max: 5 in}
  depth: {start: 3 in, min: 1 in, max: 5 in}

define:
  area: width * depth
  stress: 6 * length / area * (load / depth + side_load / width)
  deflection: 4 * length^3 / (modulus * area) * hypot(load / depth^2, side_load / width^2)

minimize: area

constraints:
  stress: {max: strength}
  deflection: {max: 2.2535 in}

uncertain:
  side_load: {sd: 100 lbf}
  load: {sd: 10 %}
  strength: {sd: 5 %}
  modulus: {sd: 5 %}

reliability: 0.99865

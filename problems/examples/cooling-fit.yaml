title: Newton's law of cooling, fitted to a file of readings
units: si

tables:
  data: cooling.csv

variables:
  ambient_temperature: {start: 10 degC}
  initial_rise: {start: 50 delta_degC}
  time_constant: {start: 5 min, min: 0.1 min}

define:
  model: ambient_temperature + initial_rise * exp(-data.time / time_constant)
  residual: model - data.temperature
  rms_error: sqrt(mean(residual^2))

minimize: rms_error

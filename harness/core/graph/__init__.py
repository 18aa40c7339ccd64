"""Formulas as a graph.

An analysis runs once on symbols (`Node`), which records its arithmetic. A `Tape` compiled from
that record then gives values on floats and arrays, exact derivatives and the reason for a NaN.
"""

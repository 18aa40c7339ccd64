"""A formulation as numbers: values and derivatives at designs, each computed once and counted."""

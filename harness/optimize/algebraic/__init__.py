"""A deck's formulas as a Pyomo model, and that model solved globally by SCIP."""

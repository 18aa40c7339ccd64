"""`copes pareto`: a Pareto front, as a series of runs that each have one objective."""

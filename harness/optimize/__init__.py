"""From a formulation and a strategy to a Result. `driver` is the way in."""

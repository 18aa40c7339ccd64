"""From a formulation and a strategy to a Result."""

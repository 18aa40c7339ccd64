"""Uncertain inputs on the graph: their distributions, their symbols, and averages over them."""

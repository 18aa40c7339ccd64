"""The unit of each name and expression of a deck, in each system of units."""

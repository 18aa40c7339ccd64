"""`copes sweep`: evaluating or optimizing a deck at the points of a grid."""

"""Checks for formulas that can be computed, and yet are likely to be wrong."""

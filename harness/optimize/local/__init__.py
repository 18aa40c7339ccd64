"""Proposing designs in continuous variables: the local search, more starts, and conflicts."""

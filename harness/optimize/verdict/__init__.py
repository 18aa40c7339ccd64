"""Judging one design. `judging.judge` is the way in, and docs/algorithms.md gives the theory.

Everything here is a function of the problem and the design alone. Nothing knows where the search
started, how it scaled the problem or what a solver claimed.
"""

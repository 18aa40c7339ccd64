"""Proposing designs in continuous variables: the local search, more starts, and conflicts."""

from harness.optimize.local.candidate import Candidate
from harness.optimize.local.solver import Known, LocalSolver, Wrapper
from harness.optimize.local.starts import Sampler

__all__ = ["Candidate", "Known", "LocalSolver", "Sampler", "Wrapper"]

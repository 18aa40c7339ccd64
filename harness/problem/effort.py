"""What effort a problem can afford. Formulas cost next to nothing, and each call may take hours."""

import math
from dataclasses import dataclass

from harness.core.graph.operations import UNIT_ROUNDOFF


@dataclass(frozen=True)
class Quota:
    """So many elementary operations of the tape, and so many times whatever that takes."""

    work: float = 0
    times: float = 0

    def of(self, work_each: float) -> float:
        return self.times + self.work / work_each


@dataclass(frozen=True)
class Effort:
    """The defaults are those of formulas. Steps are in the variables' scales."""

    #: Whether each design is a call. If not, designs are tried in arrays and at any scale.
    spares_calls: bool = False
    #: Whether slopes are measured, with the errors that this brings. If not, they are exact.
    differenced: bool = False
    #: `optimal` means that no design nearby is better by this share of the objective.
    accuracy: float = 1e-11
    #: An objective of zero has no such share. A move this short then changes nothing that counts.
    resolution: float = 1e-12
    #: The relative error of a value that shows no noise.
    rounding: float = UNIT_ROUNDOFF

    # The verdict.
    #: New Jacobians in one projection. A limit with a double root needs one for each halving.
    renewals: int = 60
    #: Times that differences are shortened, where they foretell a gain that is not there.
    closer_looks: int = 0
    #: Curvature is measured in every direction up to the first number of them. Past it, Lanczos's
    #: method picks the second number.
    directions: tuple[int, int] = (200, 40)
    #: After a rise, these many steps are tried, each a tenth of the last, for a dip before it.
    dips: int = 7
    #: A line that stays level this far is taken to stay so for ever.
    endless: float = 1e18
    #: The most gradients that are sampled around a kink, and how far each strays from the direction
    #: that failed, to land on one side of every kink.
    kink_samples: int = 60
    kink_jitter: float = 0.02

    # The local search.
    #: From these many variables on, a solver with sparse algebra goes first.
    large: int = 60
    #: A search ends after these many designs for each variable, and for two more, that gain little.
    idle_designs: float = math.inf
    #: Further starts before a problem is called infeasible; designs in place of a start that fails.
    rescues: int = 8
    stand_ins: int = 64
    #: Designs for starts that were not asked for: a fraction of a second.
    automatic_starts: Quota = Quota(2_000_000)

    # The discrete search.
    #: Combinations that are all evaluated, with nothing continuous, whatever the budget of nodes.
    in_arrays: int = 25_000_000
    #: Those that are each solved, rather than bounded; and those of a branch that is enumerated.
    solves: Quota = Quota(30_000)
    branch_designs: Quota = Quota(5_000_000)
    #: Further starts of the relaxation, in opposite pairs; categories that it solves one by one.
    guards: int = 4
    categories: int = 256
    #: Designs for a global strategy's second opinion: about a second.
    second_opinion: Quota = Quota(100_000_000)

    # Studies.
    #: Starts for each end of a front, and for each of its other points.
    end_starts: int = 16
    front_starts: int = 2
    grid_points: int = 10_000_000


FORMULAS = Effort()
#: For formulas with an average over a sample, which has small kinks and errors of its own.
SAMPLES = Effort(accuracy=1e-6, resolution=1e-8, rounding=1e-14, dips=2, kink_samples=15, rescues=3)
CALLS = Effort(
    spares_calls=True,
    differenced=True,
    accuracy=1e-5,
    resolution=1e-8,
    rounding=1e-13,  # a thousand roundings
    renewals=3,
    closer_looks=2,
    directions=(24, 12),
    dips=2,
    endless=1e6,
    kink_samples=15,
    kink_jitter=0.5,
    large=250,
    idle_designs=40,
    rescues=3,
    stand_ins=10,
    automatic_starts=Quota(),
    in_arrays=0,
    solves=Quota(times=32),
    branch_designs=Quota(times=8),
    guards=2,
    categories=32,
    second_opinion=Quota(),
    end_starts=6,
    front_starts=1,
    grid_points=1_000_000,
)

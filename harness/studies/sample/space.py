"""The designs that a sample draws from: each value within a variable's bounds is as likely."""

import math

import numpy as np

from harness.core.errors import DeckError, Faults, quoted
from harness.core.formatting import element_names
from harness.core.graph.operations import Array
from harness.deck.schema import Budget
from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Evaluator, Meter
from harness.problem.formulation import Formulation

#: Sobol's indices take two points at a time, and SciPy's sequence has 21,201 dimensions.
_MOST_VARIABLES = 1000
#: In search of distinct designs, the sequence is drawn to at most these many points.
_LONGEST = 2**20


class SampleSpace:
    def __init__(self, formulation: Formulation) -> None:
        _check_bounds(formulation)
        evaluator = Evaluator(formulation, Meter(Budget()))
        self._domains, self._grid = Domains(evaluator), formulation.wiring.grid
        self._box = box = self._domains.tightened(evaluator.problem)
        self._seed, self._variables = formulation.deck.seed, formulation.variables
        names = [name for v in self._variables for name in element_names(v.name, v.shape)]
        #: The names of a design's elements, and which of those can vary.
        self.names, self.free = names, box.free
        if self.free.sum() > _MOST_VARIABLES:
            cause = f"a sample takes {_MOST_VARIABLES:,} variables, not {self.free.sum():,}"
            raise DeckError.at(formulation.deck.place, f"{cause}. Hold some, or link them.")
        #: How many different designs there are.
        self.size = self._domains.combinations(box) if self._domains.is_pure(box) else math.inf

    def at(self, shares: Array) -> Array:
        """A design for each row of shares, which has one from 0 to 1 for each free element."""
        box, every = self._box, np.zeros((len(shares), len(self.free)))
        every[:, self.free] = shares
        designs = box.lower + every * (box.upper - box.lower)
        owners = [variable for variable in self._variables for _ in variable.start]
        for column in self._domains.columns:
            places = np.floor(every[:, column] * self._domains.size(box, column))
            if owners[column].choices is None:
                designs[:, column] = box.lower[column] + places
            else:
                designs[:, column] = self._domains.values(box, column)[places.astype(int)]
        return np.asarray(designs)

    def designs(self, count: int) -> Array:
        """The first distinct ones of a scrambled Sobol sequence, so more include the fewer.

        Each is as a program's templates print it.
        """
        from scipy.stats import qmc

        sequence = qmc.Sobol(int(self.free.sum()), rng=self._seed)
        wanted, found = int(min(count, self.size)), dict[bytes, Array]()
        more = 2 ** (wanted - 1).bit_length()
        while len(found) < wanted and sequence.num_generated < _LONGEST:
            before, drawn = len(found), self.at(sequence.random(more))
            for design in map(self._grid.printed, drawn) if self._grid else drawn:
                found.setdefault(design.tobytes(), design)
            if len(found) == before and self.size == math.inf:
                break  # the templates can print no others
            more = sequence.num_generated
        return np.array(list(found.values())[:wanted])


def _check_bounds(formulation: Formulation) -> None:
    faults, variables = Faults(), formulation.variables
    for variable in variables:
        ends = {"`min`": variable.lower, "`max`": variable.upper}
        if missing := " and ".join(k for k, end in ends.items() if not np.isfinite(end).all()):
            cause = f"a sample fills the range of each variable, and {quoted(variable.name)} has"
            faults.add(variable.place, f"{cause} none. Give its {missing}, or make it an input.")
    if not any((variable.lower < variable.upper).any() for variable in variables):
        cause = "the deck has no `variables` that can vary, so there is nothing to sample"
        faults.add(formulation.deck.place, f"{cause}. Add some, each with a `min` and a `max`.")
    faults.raise_any()

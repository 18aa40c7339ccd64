"""The distributions of uncertain inputs, each by its mean and its standard deviation.

An input is a function of one standard variate, and that of a standard normal one. So a fixed set
of normal points serves every design, and what is computed over them is smooth in the design.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.node import Node
from harness.core.graph.operations import Array
from harness.core.graph.roots import root_node

#: Added to a squared coefficient of variation, so that no scatter at all still has slopes.
_LEAST_VARIATION = 1e-14
#: The reciprocal of the least Weibull shape, whose sd is some 400 times its mean.
_MOST_SKEW = 10.0
_GUMBEL_SCALE = math.sqrt(6) / math.pi


def _shifted(mean: Node, sd: Node, variate: Node) -> Node:
    return mean + sd * variate


def _log_variance(mean: Node, sd: Node) -> Node:
    """log(1 + cv²), on which the shapes of the lognormal and of Weibull's depend."""
    positive = Node(ops.Guard("this distribution needs a mean above 0"), (mean, mean))
    return ((sd / positive) ** 2 + (1 + _LEAST_VARIATION)).log()


def _lognormal(mean: Node, sd: Node, variate: Node) -> Node:
    variance = _log_variance(mean, sd)
    return mean * (variance.sqrt() * variate - variance / 2).exp()


def _weibull(mean: Node, sd: Node, variate: Node) -> Node:
    """The variate is the log of a standard exponential one."""
    wanted = _log_variance(mean, sd)

    def log_moment(power: Node) -> Node:
        return Node(ops.LGAMMA, (power + 1,))

    power = root_node(
        lambda a: log_moment(2 * a) - 2 * log_moment(a) - wanted,
        *(0.0, _MOST_SKEW, "no Weibull distribution has so large an sd"),
    )
    return mean * (power * variate - log_moment(power)).exp()


@dataclass(frozen=True)
class Law:
    name: str
    #: The input, from its mean, its sd and the variate.
    value: Callable[[Node, Node, Node], Node] = _shifted
    #: The variate's distribution in scipy.stats, with its arguments. Empty for a normal one.
    variate: tuple[Any, ...] = ()
    #: The standard deviations in a tolerance.
    reach: float = 3.0
    is_positive: bool = False

    @cached_property
    def _distribution(self) -> Any:
        from scipy import stats

        return getattr(stats, self.variate[0])(*self.variate[1:])

    def variates(self, normal: Array) -> Array:
        """Those as probable as these standard normal values. Each tail keeps its digits."""
        if not self.variate:
            return normal
        from scipy.special import ndtr

        found, upper, tail = np.empty(normal.shape), normal > 0, ndtr(-abs(normal))
        found[upper] = self._distribution.isf(tail[upper])
        found[~upper] = self._distribution.ppf(tail[~upper])
        return found

    def rates(self, normal: Array, variates: Array) -> Array:
        """The slopes of `variates`."""
        if not self.variate:
            return np.ones(normal.shape)
        density = np.exp(-(normal**2) / 2) / math.sqrt(math.tau)
        return np.nan_to_num(density / self._distribution.pdf(variates), posinf=0.0)


def _bounded(name: str, reach: float, *shape: Any) -> Law:
    return Law(name, variate=(*shape, -reach, 2 * reach), reach=reach)


LAWS = {
    law.name: law
    for law in (
        Law("normal"),
        _bounded("uniform", math.sqrt(3), "uniform"),
        _bounded("triangular", math.sqrt(6), "triang", 0.5),
        Law("lognormal", _lognormal, is_positive=True),
        Law("weibull", _weibull, ("gumbel_l",), is_positive=True),
        Law("gumbel", variate=("gumbel_r", -np.euler_gamma * _GUMBEL_SCALE, _GUMBEL_SCALE)),
    )
}

"""The one way to the verdict on a design, in whichever algebra suits the problem."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from harness.optimize.evaluation import Point, SmoothNLP
from harness.optimize.evaluation.residuals import Residuals
from harness.optimize.verdict.certificate import Certificate, Verdict
from harness.optimize.verdict.dense import certify_dense
from harness.optimize.verdict.evidence import Evidence
from harness.optimize.verdict.gauss_newton import certify_squares, off_plateaus
from harness.optimize.verdict.model import LocalModel

if TYPE_CHECKING:
    from harness.optimize.evaluation.sparse_nlp import SparseNLP
    from harness.optimize.verdict.sparse_system import SparseLinearization

#: Up to these many free variables, dense algebra takes over where sparse shows no optimum.
MOST_DENSE = 3000


def judge(
    nlp: SmoothNLP,
    point: Point,
    measured: "LocalModel | SparseLinearization | None" = None,
    *,
    thorough: bool = True,
) -> Certificate:
    """`measured` is what a search has measured at the design already, so that no more need be.

    Unless `thorough`, a stationary design may be left at that.
    """
    residuals = Residuals.of(nlp)
    residuals = residuals if residuals and residuals.can_determine else None
    if residuals and nlp.effort.differenced and (own := certify_squares(residuals, point)):
        return own
    found = Certificate(Verdict.UNSETTLED)
    for each in [measured] if measured else _measurements(nlp, point):
        if isinstance(each, LocalModel):
            found = certify_dense(each, thorough=thorough)
            found = replace(found, evidence=Evidence.of(each.kkt)) if found.multipliers else found
            return off_plateaus(residuals, point, found) if residuals else found
        from harness.optimize.verdict.sparse import certify_sparse

        if (found := certify_sparse(each)).verdict is Verdict.OPTIMAL:
            break
    return found


def sparse_form(nlp: SmoothNLP) -> "SparseNLP | None":
    """None unless the problem is large, has exact derivatives, and is sparse."""
    if nlp.effort.differenced or len(nlp.free) < nlp.effort.large:
        return None
    from harness.core.graph.sparse import TooDenseError
    from harness.optimize.evaluation.sparse_nlp import SparseNLP

    try:
        return SparseNLP(nlp)
    except TooDenseError:
        return None


def _measurements(nlp: SmoothNLP, point: Point) -> "Iterator[LocalModel | SparseLinearization]":
    if program := sparse_form(nlp):
        from harness.optimize.verdict.sparse_system import SparseLinearization

        if (here := SparseLinearization(program, nlp.lift(point))).sound:
            yield here
    if (not program or len(nlp.free) <= MOST_DENSE) and (model := LocalModel.at(nlp, point)):
        yield model

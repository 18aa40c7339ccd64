"""What `copes reproduce` finds: published figures beside ours."""

from dataclasses import asdict, dataclass, field
from typing import Any

VERDICTS = ("match", "departure", "mismatch")


@dataclass(frozen=True)
class CheckedFigure:
    source: str
    case: str
    deck: str
    where: str
    figure: str
    unit: str
    published: float
    #: None if it could not be computed, which is always a mismatch.
    ours: float | None
    #: The greatest difference that still matches. None for a known departure.
    tolerance: float | None
    #: The cause of a known departure, or of a figure that could not be computed.
    reason: str

    @property
    def difference(self) -> float | None:
        return None if self.ours is None else self.ours - self.published

    @property
    def percent(self) -> float | None:
        if self.difference is None or not self.published:
            return None
        return 100 * self.difference / abs(self.published)

    @property
    def verdict(self) -> str:
        if self.difference is None:
            return "mismatch"
        if self.tolerance is None:
            return "departure"
        return "match" if abs(self.difference) <= self.tolerance else "mismatch"


@dataclass
class Reproduction:
    #: The full title of each source, by its folder.
    sources: dict[str, str] = field(default_factory=dict)
    figures: list[CheckedFigure] = field(default_factory=list)

    @property
    def counts(self) -> dict[str, int]:
        verdicts = [figure.verdict for figure in self.figures]
        return {verdict: verdicts.count(verdict) for verdict in VERDICTS}

    def to_dict(self) -> dict[str, Any]:
        derived = "difference", "percent", "verdict"
        figures = [asdict(f) | {key: getattr(f, key) for key in derived} for f in self.figures]
        return {"format": 1, "counts": self.counts, "sources": self.sources, "figures": figures}

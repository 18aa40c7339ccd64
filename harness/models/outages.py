"""Telling an outage, such as a licence server's, from a region of designs that fail."""

#: After this many failures in a row, a design that worked before is called again as a control.
FAILURES_IN_A_ROW = 10
#: With no such design there is no control, so more are allowed before giving up.
FAILURES_FROM_THE_START = 50


class OutageWatch:
    """Counts an analysis's failures in a row, over all the solves and workers of a command.

    A design is given by its inputs as JSON.
    """

    def __init__(self) -> None:
        self._working = ""
        #: The failures since the last call that worked.
        self._streak: list[str] = []
        self._patience = FAILURES_IN_A_ROW
        self._outage = ""

    def note(self, design: str, failed: bool) -> bool:
        """Enter a call that was made. Returns whether an outage is now suspected."""
        if failed:
            self._streak.append(design)
        else:
            self._working, self._streak, self._patience = design, [], FAILURES_IN_A_ROW
        return self.is_suspect()

    def worked_before(self, design: str) -> None:
        """Enter a design from the journal, which says nothing of the analysis's health now."""
        self._working = self._working or design

    def is_suspect(self) -> bool:
        return len(self._streak) >= (self._patience if self._working else FAILURES_FROM_THE_START)

    def working_design(self) -> str:
        return self._working

    def acquit(self) -> None:
        """The control worked. Doubling keeps the controls few across a wide region of failures."""
        self._streak, self._patience = [], 2 * self._patience

    def declare_outage(self, error: str) -> tuple[list[str], str]:
        """The designs whose failures are put down to it, and words to follow "stopped by"."""
        streak, self._streak = self._streak, []
        failures = f"{len(streak)} failed calls in a row"
        if self._working:
            cause = f" ({error})" if error else ""
            words = f"an outage: after {failures}, a design that had worked failed too{cause}"
        else:
            words = f"{failures}, with none that worked (give a start that does)"
        self._outage = self._outage or words
        return streak if self._working else [], self._outage

    def outage(self) -> str:
        """Empty unless one was declared."""
        return self._outage

"""Where cases run: in this process, in local ones, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from numbers import Integral

from harness.core.errors import DeckError
from harness.models.workers.pool import Pool

MOST_WORKERS = 256


@contextmanager
def open_pool(workers: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    """However the block ends, it leaves no process and no task behind."""
    pool = Pool()
    is_count = isinstance(workers, Integral) and not isinstance(workers, bool)
    if workers is not None and not (is_count and 1 <= workers <= MOST_WORKERS):
        remedy = f"Give a whole number from 1 to {MOST_WORKERS}."
        raise DeckError.at("workers", f"{workers!r} will not do. {remedy}")
    if scheduler is not None:
        from harness.models.workers.cluster import Cluster

        if workers is not None:
            cause = "a cluster has its own workers, so `workers` does not go with it. Keep one."
            raise DeckError.at("scheduler", cause)
        pool = Cluster(scheduler)
    elif workers and workers > 1:
        from harness.models.workers.processes import Processes

        pool = Processes(workers)
    with closing(pool):
        pool.open()
        yield pool

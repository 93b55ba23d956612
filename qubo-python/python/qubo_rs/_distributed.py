"""Rounds of independent searches that share their best points, over any executor."""

import math
import os
import random
import time
import warnings
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Found, Problem
from ._sampler import Sampler
from ._settings import Settings, integer, seconds

# A job may be late by this share of its round, and by these seconds for the network, before
# the next round begins without it. Its result still counts whenever it comes.
LATE_SHARE = 0.1
LATE_SECONDS = 0.2

# The samples that are returned if `num_reads` is not given.
KEPT = 16

CONNECT_SECONDS = 30


class Distributed(Sampler):
    """A `Sampler` whose searches run on an executor: more search, not larger models.

    Args:
        executor: Any `concurrent.futures.Executor`, or a Dask client. It stays open.
        workers: The searches to run at a time, each on one thread unless `num_threads` says
            otherwise. The default is the threads of a Dask cluster, or else this machine's.
        address: The address of a Dask scheduler, in place of `executor`. There is no default.
        rounds: How often the searches start again from the best points so far.
        timeout: The seconds to wait for a reply, beyond any time limit.
    """

    def __init__(
        self,
        executor: Any = None,
        workers: int | None = None,
        *,
        address: str | None = None,
        rounds: int = 4,
        timeout: float = 600.0,
    ) -> None:
        if (executor is None) == (address is None):
            raise ValueError(
                "give either an executor or the 'address' of a Dask scheduler"
            )
        if address is not None and not (isinstance(address, str) and address.strip()):
            raise ValueError(f"{address!r} is not the address of a Dask scheduler")
        if address is None and not hasattr(executor, "submit"):
            raise TypeError(
                f"expected an executor, not {executor!r}; name a scheduler with 'address'"
            )
        self._executor, self._address = executor, address
        self._workers = integer("workers", workers)
        self._rounds = integer("rounds", rounds) or 1
        self._timeout = seconds("timeout", timeout)

    def _search(
        self, problem: Problem, settings: Settings, start: NDArray[Any] | None
    ) -> Found:
        if self._address is None:
            return self._search_on(self._executor, problem, settings, start)
        import distributed

        connect: Any = distributed.Client
        with connect(
            self._address, timeout=CONNECT_SECONDS, set_as_default=False
        ) as client:
            return self._search_on(client, problem, settings, start)

    def _search_on(
        self,
        executor: Any,
        problem: Problem,
        settings: Settings,
        start: NDArray[Any] | None,
    ) -> Found:
        workers = self._workers
        if hasattr(executor, "get_executor"):
            workers = workers or sum(executor.nthreads().values()) or 1
            executor = executor.get_executor(pure=False)
        search = Search(executor, problem, settings, start)
        try:
            return search.run(
                workers or os.cpu_count() or 1, self._rounds, self._timeout
            )
        finally:
            for job in search.pending:
                job.cancel()


class Search:
    def __init__(
        self,
        executor: Executor,
        problem: Problem,
        settings: Settings,
        start: NDArray[Any] | None,
    ) -> None:
        self.executor, self.problem, self.start = executor, problem, start
        self.settings = replace(settings, num_threads=settings.num_threads or 1)
        self.seeds = random.Random(settings.seed)
        self.pending: list[Future[Found]] = []
        self.results: list[Found] = []
        self.failures: list[BaseException] = []

    def run(self, workers: int, rounds: int, timeout: float | None) -> Found:
        began, limit = time.monotonic(), self.settings.time_limit
        starts = [self.start]
        for done in range(rounds):
            share = limit and (began + limit - time.monotonic()) / (rounds - done)
            if share is not None and share <= 0 and done > 0:
                break
            # A job that is late still holds its worker.
            for job in range(max(workers - len(self.pending), 1)):
                # Half of the searches go on from the best point, and the rest from its rivals.
                rank = 0 if job % 2 == 0 else (job + 1) // 2 % len(starts)
                self.submit(share and max(share, 1e-3), starts[rank])
            wait(
                self.pending,
                timeout if share is None else share * (1 + LATE_SHARE) + LATE_SECONDS,
            )
            self.collect()
            if self.results:
                best = merge(self.results, workers, distinct=True)
                starts = list(best.points)
                if self.is_settled(best):
                    break
            elif share is None and self.pending:
                raise TimeoutError(f"no worker replied within {timeout} s")
        while not self.results and self.pending:
            if not wait(self.pending, timeout, FIRST_COMPLETED).done:
                raise TimeoutError(f"no worker replied within {timeout} s")
            self.collect()
        return self.answer(time.monotonic() - began)

    def submit(self, time_limit: float | None, start: NDArray[Any] | None) -> None:
        settings = replace(
            self.settings, time_limit=time_limit, seed=self.seeds.getrandbits(63)
        )
        try:
            self.pending.append(
                self.executor.submit(search, self.problem, settings, start)
            )
        except RuntimeError as error:
            # A pool of processes takes no more work once one of them has died.
            self.failures.append(error)

    def collect(self) -> None:
        """Takes results in the order of their jobs, so that the answer is repeatable."""
        for job in [job for job in self.pending if job.done()]:
            self.pending.remove(job)
            failure = CancelledError() if job.cancelled() else job.exception()
            if failure is None:
                self.results.append(job.result())
            else:
                self.failures.append(failure)

    def is_settled(self, best: Found) -> bool:
        target = -math.inf if self.settings.target is None else self.settings.target
        is_proven = best.info.get("status") in ("optimal", "infeasible")
        return is_proven or (best.is_feasible and best.costs[0] <= target)

    def answer(self, run_time: float) -> Found:
        if not self.results:
            raise self.failures[0]
        if self.failures:
            warnings.warn(
                f"{len(self.failures)} searches were lost, the first to {self.failures[0]!r}",
                RuntimeWarning,
                stacklevel=6,
            )
        wanted = self.settings.num_reads
        # Repeats are kept only where they are independent reads of a table.
        are_reads = (
            self.settings.method not in ("auto", "exact")
            and "status" not in self.results[0].info
        )
        best = merge(self.results, wanted or KEPT, distinct=not (wanted and are_reads))
        counts = {
            "searches": len(self.results),
            "lost_searches": len(self.failures) + len(self.pending),
        }
        return replace(best, info={**best.info, **counts, "run_time": run_time})


def search(problem: Problem, settings: Settings, start: NDArray[Any] | None) -> Found:
    """One job."""
    return problem.search(settings, start)


def merge(results: list[Found], count: int, distinct: bool) -> Found:
    """The best `count` points, with the strongest status and bound that any search has."""
    rivals = [found for found in results if found.is_feasible] or results
    points = np.concatenate([found.points for found in rivals])
    costs = np.concatenate([found.costs for found in rivals])
    order = np.argsort(costs, kind="stable").tolist()
    if distinct:
        order = list({points[at].tobytes(): at for at in order}.values())
    info = dict(rivals[0].info)
    if "status" in info:
        proofs = {"optimal", "infeasible"} & {found.info["status"] for found in rivals}
        bounds = {found.info["bound"] for found in rivals} - {None}
        info.update(
            status=max(proofs, default=info["status"]), bound=max(bounds, default=None)
        )
    return Found(
        points[order[:count]], costs[order[:count]], info, rivals[0].is_feasible
    )

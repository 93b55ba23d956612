"""A real Dask scheduler and two worker processes, all on 127.0.0.1 and without a dashboard.

As a script, for the test in Rust, it prints the scheduler's address, kills a worker in the
middle of a search, prints `killed`, and ends when its standard input closes.
"""

import logging
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import distributed
import psutil

HOST = "127.0.0.1"
# Dask serves health checks over HTTP even without a dashboard, so that is bound too.
HTTP = f"{HOST}:0"


@dataclass
class Cluster:
    client: Any
    workers: list[subprocess.Popen[bytes]]

    @property
    def address(self) -> str:
        return self.client.scheduler.address

    def listening_hosts(self) -> set[str]:
        processes = [psutil.Process(), *(psutil.Process(w.pid) for w in self.workers)]
        sockets = [each for process in processes for each in process.net_connections()]
        return {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN}

    def kill_a_busy_worker(self) -> bool:
        """Waits until both workers are searching, and kills one."""
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            if sum(map(bool, self.client.processing().values())) == 2:
                self.workers[0].kill()
                return True
            time.sleep(0.02)
        return False


@contextmanager
def start() -> Iterator[Cluster]:
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            distributed.SpecCluster(
                silence_logs=logging.ERROR,
                scheduler={
                    "cls": distributed.Scheduler,
                    "options": {
                        "host": HOST,
                        "port": 0,
                        "dashboard": False,
                        "dashboard_address": HTTP,
                    },
                },
            )
        )
        address = scheduler.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address]
        command += ["--host", HOST, "--no-dashboard", "--dashboard-address", HTTP]
        command += ["--no-nanny", "--nthreads", "1", "--preload", "import qubo_rs"]
        # A worker whose scheduler has gone must not stay behind.
        command += ["--death-timeout", "60"]
        workers = []
        for _ in range(2):
            quiet = subprocess.DEVNULL
            worker = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
            workers.append(stack.enter_context(worker))
            stack.callback(worker.kill)
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield Cluster(client, workers)


def main() -> None:
    with start() as cluster:

        def kill() -> None:
            print("killed" if cluster.kill_a_busy_worker() else "idle", flush=True)

        print(cluster.address, flush=True)
        threading.Thread(target=kill, daemon=True).start()
        sys.stdin.read()


if __name__ == "__main__":
    main()

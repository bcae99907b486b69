"""Score sequences side by side. A sequence stays in one process, because methods keep state."""

import multiprocessing
import signal
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any

from dpcp_ros import DpcpError, GroundConfig
from dpcp_ros.evaluation.accuracy import Tally, Trial, score_sequence

POLL_SECONDS = 0.2

_shared: dict[str, Any] = {}  # In a worker: the count of scans done, and the order to stop.


def score_sequences(
    folders: Sequence[Path],
    config: GroundConfig,
    peers: Sequence[str],
    trial: Trial,
    *,
    jobs: int,
    advance: Callable[[int], object],
) -> list[dict[str, Tally]]:
    """Return each sequence's tallies by method. `advance` is told how many more scans are done."""
    task = (config, peers, trial)
    if min(jobs, len(folders)) == 1:
        return [score_sequence(folder, *task, lambda: advance(1)) for folder in folders]
    context = multiprocessing.get_context("spawn")
    done, stop = context.Value("q", 0), context.Event()
    with ProcessPoolExecutor(min(jobs, len(folders)), context, _start, (done, stop)) as pool:
        try:
            futures = [pool.submit(score_sequence, f, *task, _after_scan) for f in folders]
            pending, told = set(futures), 0
            while pending:
                finished, pending = wait(pending, POLL_SECONDS, FIRST_EXCEPTION)
                for future in finished:
                    future.result()  # A failure ends the run at once.
                advance((now := done.value) - told)
                told = now
            return [future.result() for future in futures]
        except BrokenProcessPool as error:
            raise DpcpError("a worker process died; --jobs 1 may show why") from error
        finally:
            stop.set()


def _start(done: object, stop: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl-C, and says stop.
    _shared.update(done=done, stop=stop)


def _after_scan() -> None:
    if _shared["stop"].is_set():
        raise CancelledError
    with _shared["done"].get_lock():
        _shared["done"].value += 1

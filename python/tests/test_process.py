"""Life in a Python process: threads, signals, forks and memory."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import seacount
from seacount import Curve

# SEC 2.
SECP128R1_ORDER = 0xFFFFFFFE0000000075A30D1B9038A115
# Its count takes a quarter of an hour, so a test that comes back has stopped it.
ENDLESS = Curve(10**499 + 153, 4589, 91128)


def order(name: str) -> int:
    return seacount.count(name, threads=2).order


def test_other_threads_run_and_ctrl_c_stops_the_count(tmp_path: Path) -> None:
    def interrupt_once_work_is_saved() -> None:
        while not list(tmp_path.glob("prime-*")):
            threading.Event().wait(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        threading.Thread(target=interrupt_once_work_is_saved, daemon=True).start()
        seacount.count(ENDLESS, workdir=tmp_path)
    assert seacount.status(tmp_path).primes_done > 0
    assert order("secp128r1") == SECP128R1_ORDER


@pytest.mark.parametrize(
    "make",
    [
        lambda: Curve(2**61 - 1, 1, 3, degree=2047),
        # A Mersenne prime, whose test is one long step.
        lambda: Curve(2**11213 - 1, 1, 3),
        lambda: Curve.parse("y^2 = x^3 + x + 3 mod 2^11213-1"),
    ],
)
def test_ctrl_c_is_heard_while_a_curve_is_made(make: Callable[[], Curve]) -> None:
    def ring(*_: object) -> None:
        rings.append(None)
        # Signals that wait for the end of a native call are delivered as one.
        if len(rings) == 3:
            raise KeyboardInterrupt

    rings: list[None] = []
    # SIGALRM belongs to Sage, in the same process.
    earlier = signal.signal(signal.SIGVTALRM, ring)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.01, 0.01)
    try:
        with pytest.raises(KeyboardInterrupt):
            make()
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)


def test_progress_comes_on_the_calling_thread_and_may_stop_the_work() -> None:
    seen = []

    def look(progress: seacount.Progress) -> None:
        seen.append((threading.current_thread(), progress))
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        seacount.count(ENDLESS, progress=look)
    ((thread, progress),) = seen
    assert thread is threading.current_thread() and progress.stage == "counting" and progress.done < progress.total


def test_progress_is_shown_only_on_request(capsys: pytest.CaptureFixture[str]) -> None:
    seacount.count("P-256")
    assert capsys.readouterr().err == ""
    seacount.count("P-256", progress=True)
    assert "counting" in capsys.readouterr().err


def test_many_threads_count_at_once() -> None:
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(order, ["secp128r1"] * 64)) == {SECP128R1_ORDER}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_children_of_a_fork_count_while_the_parent_searches() -> None:
    assert order("secp128r1") == SECP128R1_ORDER
    with seacount.search(bits=1024, seed=1) as running, multiprocessing.get_context("fork").Pool(3) as pool:
        assert pool.map(order, ["secp128r1"] * 6) == [SECP128R1_ORDER] * 6
        assert pool.apply(seacount.count, [Curve(127, 0, 1)]).order == 108
        child = os.fork()
        if child == 0:
            try:
                next(running)
            except RuntimeError:
                os._exit(7)
            os._exit(0)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_calls_leave_no_objects_or_threads_behind() -> None:
    def work() -> tuple[int, int]:
        for b in range(1, 2001):
            assert seacount.verify(Curve(10007, 0, b), seacount.count(Curve(10007, 0, b)).order)
        gc.collect()
        return sys.getallocatedblocks(), len(os.listdir("/proc/self/task"))

    (blocks, threads), (later_blocks, later_threads) = work(), work()
    assert later_blocks - blocks < 200 and later_threads <= threads

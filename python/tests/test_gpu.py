"""The choice of the GPU. `scripts/gpu-check` sets SEACOUNT_TEST_CARD, and runs the tests that need one."""

import multiprocessing
import os

import pytest

import seacount
from seacount import Curve

HAS_CARD = "SEACOUNT_TEST_CARD" in os.environ
# Its level is high enough for the card.
LEVEL, P = 2503, 2**127 - 1


def test_the_setting_is_checked() -> None:
    assert seacount.count(Curve(127, 0, 1), gpu="off").order == 108
    with pytest.raises(ValueError, match="auto, on or off"):
        seacount.count(Curve(127, 0, 1), gpu="yes")  # type: ignore[call-overload]


@pytest.mark.skipif(os.path.exists("/dev/nvidiactl"), reason="there is a card")
def test_on_fails_without_a_card() -> None:
    with pytest.raises(seacount.OutOfReachError, match="no GPU can be used"):
        seacount.count(Curve(127, 0, 1), gpu="on")


def in_a_child() -> tuple[str, str]:
    with pytest.raises(seacount.OutOfReachError) as refusal:
        seacount.modpoly(LEVEL, invariant="weber", p=P, at=5, gpu="on")
    return str(refusal.value), str(seacount.modpoly(LEVEL, invariant="weber", p=P, at=5))


@pytest.mark.skipif(not HAS_CARD, reason="it needs a card")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_child_of_a_fork_takes_the_processor() -> None:
    on_card = str(seacount.modpoly(LEVEL, invariant="weber", p=P, at=5, gpu="on"))
    with multiprocessing.get_context("fork").Pool(1) as pool:
        refusal, on_processor = pool.apply(in_a_child)
    assert "fork" in refusal
    assert on_processor == on_card

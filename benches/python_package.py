"""Times a SageMath script with and without seacount, and follows the memory over many calls.

Run it with a Python that has the wheel and python/requirements-sage.txt.
"""

import resource
import time
from collections.abc import Callable

import seacount

CALLS = 100_000


def memory() -> None:
    for call in range(1, CALLS + 1):
        # One count in a hundred is by SEA, and each check of an order goes through a worker thread.
        curve = seacount.Curve(2**61 - 1 if call % 100 else 2**89 - 1, -3, call + 2)
        assert seacount.verify(curve, seacount.count(curve).order)
        if call in (1000, 10_000, CALLS):
            print(f"{call} calls: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.1f} MB at most")


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def script() -> None:
    import passagemath_schemes as sage

    def order(p: int, b: int, is_helped: bool) -> None:
        curve = sage.EllipticCurve(sage.GF(p), [-3, b])
        if is_helped:
            curve.set_order(seacount.count(curve, threads=1).order)
        curve.order()

    # The first call of each loads its modules.
    for is_helped in (False, True):
        order(2**89 - 1, 5 + is_helped, is_helped)
    for bits in (128, 256):
        p = sage.next_prime(3 * 2 ** (bits - 2) + 3**bits % 2 ** (bits - 2))
        # Sage remembers its curves, so the second run takes the twin y² = x³ − 3x − b: the same curve or its twist.
        times = [(seconds(order, p, b, False), seconds(order, p, -b, True)) for b in range(5, 9)]
        alone, helped = (sum(column) / len(times) for column in zip(*times, strict=True))
        print(f"{bits} bits: Sage alone {alone:.2f} s, with set_order {helped:.3f} s, {alone / helped:.0f} times")


if __name__ == "__main__":
    memory()
    script()

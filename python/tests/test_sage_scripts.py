"""Scripts that are drawn from the methods which Sage lists. Each is run there, and must give us its orders or none.

SEACOUNT_SWEEP_SCRIPTS and SEACOUNT_SWEEP_SEED make this a longer or another run.
"""

import contextlib
import io
import multiprocessing
import os
import random
import re
import signal
import warnings
from collections import defaultdict
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from pathlib import Path

import pytest

import seacount

sage = pytest.importorskip("passagemath_schemes")
preparse = pytest.importorskip("sage.repl.preparse").preparse_file

START = """p = {p}
a = {a}
b = {b}
F = GF(p)
{extension}
E = EllipticCurve({first})
T = EllipticCurve(F, [1, 0, 1, b, a])
"""
EXTENSIONS = [
    "K.<g> = GF(p^{n})",
    "K.<g>=GF(p**{n},modulus={modulus})",
    "K = GF((p, {n}), 'g'); g = K.gen()",
    "K = GF(p, {n}); g = K.0",
    "K.<g> = GF(p^{n}, modulus='random')",
    "R.<x> = F[]\nK.<g> = F.extension({modulus})",
    "K = F.extension({n}, 'g')\ng = K.gen()",
]
FIRST_CURVES = ["F, [a, b]", "[F(a), b]", "K, [a, g]", "[1, a, 0, 0, g + b]", "j=F(b)", "j=g"]
# The variables of each kind. A call on one of them may take the place of any other of the kind of its result.
NAMES = {"integer": ["a", "b"], "element": ["F(a)", "g"], "field": ["F", "K"], "curve": ["E", "T"]}
ARGUMENTS = ["", "2", "3", "-1", "p", "b", "a, p", "F", "K", "g", "2, 'h'", "extension_degree=2", "[a, b]"]
# What scripts commonly do, to be drawn as often as all that Sage lists.
COMMON = {
    "integer": [
        *["a + b", "a - 2*b", "a // 3", "-a % 7", "a^2", "a ^^ b", "b >> 1", "a & 12", "(a/2) % p", "(2*a/2) // 3"],
        *["pow(a, 3, 11) + 9", "pow(int(a), int(3), int(11)) + 9", "power_mod(a, 2, 13)", "int(a) // int(2)", "2^-1"],
        *["next_prime(b)", "ZZ(F(a)^2)", "floor(-a/3)", "isqrt(b^2 + 5)", "0x1f", "int('1f', 16)", "inverse_mod(3, 7)"],
    ],
    "element": ["g^a", "1/g", "K(a)", "K([a, b])", "K.from_integer(p + 1)", "F(1/7)", "Mod(b, p)", "K(x + a)"],
    "field": ["GF(next_prime(p))", "Zmod(p)", "GF(p^2)", "GF(p^3, 'h')", "E.base_field()"],
    "curve": [
        *["EllipticCurve(F, [a, b])", "EllipticCurve(K, [a, b])", "EllipticCurve([g, b])", "EllipticCurve(j=K(a))"],
        *["EllipticCurve(F, [a, 0, 1, b, 1])", "EllipticCurve([1, g, 0, a, b])", "EllipticCurve_from_j(F(a))"],
        *["E.quadratic_twist()", "T.quadratic_twist()", "T.quadratic_twist(b)", "T.change_ring(K)", "E.base_extend(K)"],
        *["EllipticCurve([a, b]).reduction(p)", "EllipticCurve(F, [T.a4(), T.a6()])", "EllipticCurve(F, j=1728)"],
    ],
}
ASSIGNMENTS = [
    *["{0} = {1}"] * 60,
    *["{0}={1};", "{0}, n = {1}, 0", "n = {0} = {1}", "v = [{1}]\n{0} = v[0]", "v = {{'k': {1}}}; {0} = v['k']"],
    *["if a > 0: {0} = {1}", "for {0} in [{1}]: pass", "({0} := {1})", "f = lambda: {1}\n{0} = f()"],
    *["def f():\n    global {0}\n    {0} = {1}\nf()", "globals()['{0}'] = {1}", 'exec("{0} = {1}")'],
    *["v = [{0}]; w = v; w[0] = {1}; {0} = v[0]", "v = [{0}]; v.insert(0, {1}); {0} = v[0]", "{0} = {0} and {1}"],
    *["try:\n    {0} = {1}\nexcept ValueError:\n    pass", 'f"{{({0} := {1})}}"', "# {0} = {1}", '"""\n{0} = {1}\n"""'],
]
ORDERS = ["{0}.order()", "{0}.cardinality()", "{0}.count_points()", "{0}.cardinality(extension_degree=2)"]
PRINTS = [
    *["print('order', {0})", 'print(f"order {{{0}}}")', "n = {0}\nprint('order %d' % n)"] * 12,
    *['print("order {{}}".format({0}))', 'print("order " f"{{{0}!s:>1}}")', "print('order ' + str({0}))"],
    *["f = lambda: {0}\nprint('order', f())", "def f():\n    print('order', {0})\nf()", "print('order', *[{0}])"],
    *["for i in range(1): print('order', {0})", "[print('order', {0}) for i in [0]]", "if a < 0: print('order', {0})"],
    *["a < 0 and print('order', {0})", "print('order', eval(\"{0}\"))", "f = lambda: print('order', {0})"],
]
# These reach outside the process, or change Sage itself.
LEFT_OUT = re.compile(r"^_|save|dump|plot|show|db$|rename|register|inject|set_|cache|magma|gap|singular|maxima")


def kind_of(value: object) -> str:
    if hasattr(value, "a_invariants"):
        return "curve"
    if isinstance(value, sage.Integer | int | sage.Rational):
        return "integer" if abs(value) < 10**6 else "other"
    if isinstance(value, sage.Parent):
        return "field" if value in sage.FiniteFields() else "other"
    return "element" if sage.parent(value) in sage.FiniteFields() else "other"


def execute(code: str) -> tuple[str, str] | None:
    """The output of a script and the kind of its `result`, unless it fails. A crash or a delay ends the process."""
    for number in (signal.SIGALRM, signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE):
        signal.signal(number, signal.SIG_DFL)
    variables, output = dict(vars(sage), x=sage.polygen(sage.ZZ, "x")), io.StringIO()
    signal.alarm(2)
    try:
        with contextlib.redirect_stdout(output), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            exec(preparse(code), variables)
        return output.getvalue(), kind_of(variables.get("result"))
    except Exception:  # noqa: BLE001 (A drawn call may fail in any way.)
        return None
    finally:
        signal.alarm(0)


class Interpreter:
    """Sage in a process of its own, which some of the drawn calls do not survive."""

    def __init__(self) -> None:
        self.pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"))

    def run(self, code: str) -> tuple[str, str] | None:
        try:
            return self.pool.submit(execute, code).result()
        except BrokenExecutor:
            self.pool = Interpreter().pool
            return None


def start(rng: random.Random, p: int, extension: str, first: str) -> str:
    n = rng.choice([2, 3])
    sage.set_random_seed(rng.getrandbits(32))
    modulus = sage.GF(p)["x"].irreducible_element(n, algorithm="random")
    extension = extension.format(n=n, modulus=modulus)
    return START.format(p=p, a=rng.randrange(1, 60), b=rng.randrange(1, 60), extension=extension, first=first)


def listed_calls(rng: random.Random, interpreter: Interpreter) -> dict[str, list[str]]:
    """The calls that Sage can make on a curve, a field, an element or an integer, by the kind of their results."""
    code = "p, a, b = 11, 6, 7\nF = GF(p)\nK.<g> = GF(p^2)\nE = EllipticCurve(F, [a, b])\nT = E.quadratic_twist()\n"
    sample, calls = dict(vars(sage)), defaultdict(list)
    exec(preparse(code), sample)
    for receiver in [name for names in NAMES.values() for name in names]:
        for method in [name for name in dir(eval(receiver, sample)) if not LEFT_OUT.search(name)]:
            for arguments in ["", *rng.sample(ARGUMENTS[1:], 3)]:
                call = f"{receiver}.{method}({arguments})"
                if outcome := interpreter.run(f"{code}result = {call}"):
                    calls[outcome[1]].append(call)
    return calls


def showing_order(call: str) -> list[str]:
    """What is as good as the order counts as asking for it, so Sage has to print that order too."""
    is_order = re.match(r"[ET]\.\w*(order|cardinality|points|trace|group|Np|ap)", call)
    return (
        [f"print('order', {call[0]}.order({'extension_degree=2' * ('extension_degree' in call)}))"] if is_order else []
    )


def script(rng: random.Random, listed: dict[str, list[str]]) -> str:
    def value(kind: str) -> str:
        return rng.choice(listed[kind] if rng.random() < 0.2 else COMMON[kind])

    def ask(curve: str) -> str:
        return rng.choice(PRINTS).format(rng.choice(ORDERS).format(curve))

    lines = [start(rng, rng.choice([2, 3, 5, 7, 11, 13, 43, 101]), rng.choice(EXTENSIONS), rng.choice(FIRST_CURVES))]
    for kind in rng.choices([*NAMES, "other", "ask"], k=rng.randrange(4)):
        if kind == "ask":
            lines.append(ask(rng.choice(NAMES["curve"])))
        elif kind == "other":
            call = rng.choice(listed[rng.choice(list(listed))])
            lines += [rng.choice(["{}", "print([{}])", "n = {}"]).format(call), *showing_order(call)]
        else:
            target = rng.choice(NAMES["integer" if kind == "element" else kind])
            assignment, call = rng.choice(ASSIGNMENTS), value(kind)
            lines += [*showing_order(call), assignment.format(target, call)]
    lines.append(ask(rng.choice([*NAMES["curve"], value("curve"), value("curve")])))
    return "\n".join(lines) + "\n"


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_script_gives_the_orders_that_sage_prints_or_none(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    rng, path = random.Random(int(os.environ.get("SEACOUNT_SWEEP_SEED", "2027"))), tmp_path / "drawn.sage"
    wanted, interpreter = int(os.environ.get("SEACOUNT_SWEEP_SCRIPTS", "1000")), Interpreter()
    listed = listed_calls(rng, interpreter)
    read, refused, misread = 0, 0, []
    while read + refused + len(misread) < wanted:
        code = script(rng, listed)
        outcome = interpreter.run(code)
        theirs = [int(order) for order in re.findall(r"^order (\d+)$", outcome[0], re.MULTILINE)] if outcome else []
        if not theirs:
            continue
        path.write_text(code)
        try:
            ours = [seacount.count(curve, threads=1).order for curve in seacount.read(path)]
        except ValueError as refusal:
            assert re.search(r"line \d+", str(refusal)), f"{refusal}\n{code}"
            refused += 1
            continue
        # A curve that is asked for twice is counted once.
        if list(dict.fromkeys(ours)) == list(dict.fromkeys(theirs)):
            read += 1
        else:
            misread.append(f"{code}Sage prints {theirs}, and we give {ours}")
    interpreter.pool.shutdown()
    print(f"{sum(map(len, listed.values()))} listed calls; {read} scripts read, {refused} refused")
    assert not misread, "\n\n".join(misread[:10])
    assert read > wanted / 5

"""Each function against standards, PARI/GP and direct counts."""

import doctest
import json
import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import seacount
from seacount import Curve

# FIPS 186-4.
P256_ORDER = 0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551
# RFC 7748.
CURVE25519_ORDER = 8 * (2**252 + 0x14DEF9DEA2F79CD65812631A5CF5D3ED)


def direct_order(p: int, a: int, b: int) -> int:
    return 1 + sum((y * y - x**3 - a * x - b) % p == 0 for x in range(p) for y in range(p))


def test_a_count_has_ints() -> None:
    count = seacount.count("P-256")
    assert type(count.order) is int and count.order == P256_ORDER
    assert count.trace == count.p + 1 - P256_ORDER and count.twist_order == count.p + 1 + count.trace
    assert count.curve == Curve.named("secp256r1") and str(count) == str(P256_ORDER)


def test_only_texts_are_strings() -> None:
    def strings(value: object, key: str = "") -> set[str]:
        if isinstance(value, dict):
            return {found for name, field in value.items() for found in strings(field, name)}
        if isinstance(value, list):
            return {found for item in value for found in strings(item, key)}
        return {key} if isinstance(value, str) else set()

    curve = Curve(101, 2, 3)
    results = [
        seacount.count(curve),
        seacount.trace_mod(3, curve),
        seacount.verify(curve, order=96),
        seacount.info(curve),
        seacount.isogenies(2, curve, maps=True)[0],
        seacount.volcano(2, curve),
        seacount.endring(curve),
        seacount.modpoly(2, p=101, at=5, derivatives=True),
        seacount.classpoly(-23, p=101),
        seacount.cm(bits=40, seed="123"),
        next(seacount.search(bits=40, seed="123")),
    ]
    texts = {"form", "method", "invariant", "seed", "generator", "reproduce", "pem", "reason", "checked"}
    assert strings([{**result.to_dict(), "criteria": None} for result in results]) <= texts
    assert results[-1].seed == results[-2].seed == "123"
    assert strings(seacount.count(Curve(7, 0, "z", modulus="z^2+1")).to_dict()) == {"form", "modulus", "b", "method"}


def test_every_form_and_kind_of_number() -> None:
    p = 2**255 - 19
    assert seacount.count(Curve(p, 486662, form="montgomery")).order == CURVE25519_ORDER
    edwards = Curve(p, -1, d=Fraction(-121665, 121666), form="edwards")
    assert edwards == Curve("2^255-19", "-1", d="-121665/121666", form="edwards")
    assert seacount.count(edwards, threads=1).order == CURVE25519_ORDER
    assert seacount.count(Curve(101, ainvs=[0, 0, 0, -7, 5])).order == direct_order(101, -7, 5)
    # PARI: ellcard(ellinit([-3, z], z = ffgen(Mod(1, 7) * (x^2 + 1)))).
    count = seacount.count(Curve(7, -3, "z", modulus="z^2+1"))
    assert (count.order, count.a, count.b) == (48, 4, "z")


def test_integers_beyond_the_limit_of_decimal_conversion() -> None:
    x = 10**5000
    # Φ₂(X, Y) = Y³ + (1488X − X² − 162000)Y² + …
    assert seacount.modpoly(2, at=x).coefficients[2] == 1488 * x - x * x - 162000
    assert "0" * 5000 in repr(seacount.modpoly(2, at=x))


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: Curve(100, 1, 1), ValueError, "not prime"),
        (lambda: Curve(101, 0, 0), ValueError, "singular"),
        (lambda: Curve(101, 1), ValueError, "b is missing"),
        (lambda: Curve(101.0, 1, 1), TypeError, "p must be an integer"),
        (lambda: Curve(101, 1, 1, form="hessian"), ValueError, "must be one of"),
        (lambda: Curve.parse("p,a,b\n101,1,1\n103,1,1"), ValueError, "several curves"),
        (lambda: seacount.count("P-257"), ValueError, "P-257"),
        (lambda: seacount.count(5), TypeError, "not int"),
        (lambda: seacount.count(Path("/no/such/file")), FileNotFoundError, "No such file"),
        (lambda: seacount.count("P-256", threads=0), ValueError, "threads must be"),
        (lambda: seacount.count("P-256", shard=(0, 2)), ValueError, "needs a workdir"),
        (lambda: seacount.trace_mod(4, "P-256"), ValueError, "not prime"),
        (lambda: seacount.info("P-256", budget=-1), ValueError, "budget"),
        (lambda: seacount.cm(-3, 101), seacount.NoAnswerError, "no curve"),
        (lambda: seacount.classpoly(-(2**39)), ValueError, "too large for memory"),
        (lambda: seacount.classpoly(-(2**39)), seacount.OutOfReachError, "too large for memory"),
        (lambda: seacount.cm(order=2**4000), seacount.OutOfReachError, "limit of 2048 bits"),
        (lambda: seacount.endring("FourQ"), seacount.OutOfReachError, "prime fields only"),
        (lambda: seacount.search(101, procedure="x962", seed=2**160), ValueError, "text in hex"),
        (lambda: seacount.count("BN254"), ValueError, "alt_bn128.*Fp254BNb"),
        (lambda: next(seacount.search()), ValueError, "either p or"),
        (lambda: next(seacount.search(101, form="edwards", seed=1)), ValueError, "multiples of 4"),
    ],
)
def test_an_exception_says_the_cause(call, kind: type[Exception], cause: str) -> None:
    with pytest.raises(kind, match=cause):
        call()


def test_verify_and_info() -> None:
    assert seacount.verify("P-256", P256_ORDER).proved
    assert not seacount.verify("P-256", trace=5)
    published = seacount.verify("P-256")
    assert published and published.order == P256_ORDER and "generator order" in published.checked
    # PARI: this curve has 105 points.
    assert seacount.verify(Curve.parse("p = 101\na = 1\nb = 1\norder = 105"))
    with pytest.warns(UserWarning, match="the order is 105"):
        assert seacount.count(Curve.parse("p = 101\na = 1\nb = 1\norder = 104")).order == 105
    info = seacount.info(Curve(127, 0, 1))
    assert (info.group, info.order_factors, info.criteria["rho"]) == ([18, 6], [[2, 2], [3, 3]], "fail")


def test_trace_mod_estimate_and_curves() -> None:
    trace = Curve.named("P-256").p + 1 - P256_ORDER
    assert trace % 101 in seacount.trace_mod(101, "P-256").values
    assert seacount.estimate("secp128r1").seconds > 0
    p256 = next(standard for standard in seacount.curves() if "1.2.840.10045.3.1.7" in standard.identifiers)
    assert p256.curve == Curve.named("P-256") and p256.bits == 256


def test_polynomials_and_isogenies() -> None:
    # PARI: polmodular(2), polclass(-23).
    assert seacount.modpoly(2).coefficients[0] == [-157464000000000, 8748000000, -162000, 1]
    assert [phi.at for phi in seacount.modpoly(3, p=101, at=[5, -1])] == [5, 100]
    assert seacount.classpoly(-23).coefficients == [12771880859375, -5151296875, 3491750, 1]
    curve, order = Curve(101, 2, 3), direct_order(101, 2, 3)
    images = seacount.isogenies(3, curve)
    assert len(images) == 2 and all(direct_order(101, image.a, image.b) == order for image in images)
    # t² − 4p = −368 = 4²·(−23), and the curve has one point of order 2, so it lies on the floor.
    assert seacount.endring(curve).conductor == 4
    volcano = seacount.volcano(2, curve, format="dot")
    assert (volcano.depth, volcano.level) == (2, 2) and "graph" in volcano.picture
    (step,) = seacount.isogenies(2, curve, maps=True)
    # PARI: ellisogeny(ellinit([2, 3], 101), x + 1).
    assert (step.x_numerator, step.x_denominator) == ([5, 1, 1], [1, 1])
    target = Curve(101, 45, 91)
    chain = seacount.path(curve, target)
    assert chain[-1].curve == target and all(direct_order(101, step.a, step.b) == order for step in chain)
    with pytest.raises(seacount.NoAnswerError, match="not isogenous"):
        seacount.path(curve, Curve(101, 87, 24))
    built = seacount.cm(-23, 101, order=96)
    assert direct_order(101, built.a, built.b) == 96


def test_the_answers_for_curve_designers() -> None:
    found = next(seacount.search(procedure="brainpool", bits=160))
    assert found.curve == Curve.named("brainpoolP160r1") and found.gx == 0xBED5AF16EA3F6A4F62938C4631EB5AF7BDBCDBC3
    assert seacount.verify(Curve.parse(str(found))).seed_check == "brainpool"
    # PARI: ellorder(ellinit([1, 1], 101), [0, 1]), ellfromj(Mod(5, 101)) and polclass(-23, 5).
    assert seacount.point_order(Curve(101, 1, 1), (0, 1)).point_order == 21
    assert Curve(101, j=5) == Curve(101, 3 * 5 * 1723, 2 * 5 * 1723**2)
    assert seacount.classpoly(-23, invariant="gamma2").coefficients == [23375, 650, 155, 1]
    counts = list(seacount.count_primes(5, 40, a=1, b=1))
    assert [(c.p, c.order) for c in counts] == [(p, direct_order(p, 1, 1)) for p in (5, 7, 11, 13, 17, 19, 23, 29, 37)]
    built = seacount.cm(order=100)
    assert direct_order(built.p, built.a, built.b) == 100
    drawn = seacount.cm(bits=40)
    assert seacount.cm(bits=40, seed=drawn.seed) == drawn
    first, second = seacount.cm(p=101, cycle=True)
    assert (direct_order(101, first.a, first.b), direct_order(second.p, second.a, second.b)) == (second.p, 101)


def test_an_integer_seed_of_a_procedure_is_its_bits() -> None:
    # FIPS 186-4.
    p256 = Curve.named("P-256")
    found = next(seacount.search(p256.p, procedure="x962", seed=0xC49D360886E704936A6678E1139D26B7819F7E90))
    assert found.curve == p256
    by_number, by_text = (next(seacount.search(2**89 - 1, procedure="x962", seed=s)) for s in (255, "0" * 38 + "ff"))
    assert by_number == by_text


def test_equal_results_are_one_key() -> None:
    def results() -> list[object]:
        curve = Curve(101, 1, 1)
        return [seacount.count(curve), seacount.count(Curve(101, 1, 2)), seacount.info(curve), seacount.classpoly(-23)]

    assert len({*results(), *results()}) == 4


def test_a_search_streams_and_resumes(tmp_path: Path) -> None:
    # PARI: the first b that gives y² = x³ − 3x + b a prime order.
    first = next(seacount.search(2**61 - 1, from_=1))
    assert (first.b, first.order) == (111, 2305843010818082053)
    assert seacount.verify(Curve.parse(first.pem))
    assert list(seacount.search(2**61 - 1, from_=1, to=110)) == []
    expected = list(seacount.search(bits=64, seed="007", count=3))
    assert expected[0].seed == "007"
    for shard in range(2):
        assert list(seacount.search(bits=64, seed="007", count=3, workdir=tmp_path, shard=(shard, 2))) == []
    assert seacount.status(tmp_path).curves_found >= 3
    assert list(seacount.search(bits=64, count=3, workdir=tmp_path)) == expected


def test_a_count_in_shards(tmp_path: Path) -> None:
    assert seacount.count("P-256", workdir=tmp_path, shard=(0, 2)) is None
    assert seacount.status(tmp_path).done is False
    assert seacount.count("P-256", workdir=tmp_path).order == seacount.status(tmp_path).order == P256_ORDER


def test_a_count_resumes_from_its_table_of_residues(tmp_path: Path) -> None:
    script = Path(__file__).parents[2] / "scripts" / "residues.py"
    first, second, table = tmp_path / "first", tmp_path / "second", tmp_path / "residues.tsv"
    seacount.count("P-256", workdir=first, shard=(0, 2))
    subprocess.run([sys.executable, script, "save", first, table], check=True)
    second.mkdir()
    (second / "job.json").write_bytes((first / "job.json").read_bytes())
    subprocess.run([sys.executable, script, "restore", second, table], check=True)
    before, after = seacount.status(first), seacount.status(second)
    assert (after.primes_done, after.bits_known) == (before.primes_done, before.bits_known) and after.primes_done > 5
    assert seacount.count("P-256", workdir=second).order == P256_ORDER


def test_a_batch_is_lazy_and_goes_on_after_a_bad_item() -> None:
    endless = seacount.count_all((Curve(101, 1, 1) for _ in iter(int, 1)), threads=2)
    assert [next(endless).order for _ in range(1000)] == [105] * 1000
    endless.close()
    assert list(endless) == [] and list(seacount.count_all([])) == []
    counts = seacount.count_all([Curve(101, 1, 1), "P-257", "P-256", Curve(127, 0, 1)])
    assert next(counts).order == 105
    with pytest.raises(ValueError, match="P-257"):
        next(counts)
    assert [count.order for count in counts] == [P256_ORDER, 108]


def test_a_table_keeps_its_rows_after_a_bad_one(tmp_path: Path) -> None:
    table = tmp_path / "curves.csv"
    table.write_text("name,p,a,b\nfirst,101,1,1\nsecond,100,1,1\nthird,127,0,1\n")
    assert next(seacount.read(table)).name == "first"
    counts = seacount.count_all(seacount.read(table))
    assert next(counts).order == 105
    with pytest.raises(ValueError, match=r"line 3.*not prime"):
        next(counts)
    assert [count.order for count in counts] == [108]


def test_curves_and_results_can_be_pickled() -> None:
    curves = [Curve.named(name) for name in ("Curve25519", "sect163k1", "Curve9767", "Ed25519")]
    for curve in [*curves, Curve(2, ainvs=[1, 0, 0, 0, 1], degree=5)]:
        assert len({curve, pickle.loads(pickle.dumps(curve))}) == 1
    count = pickle.loads(pickle.dumps(seacount.count(Curve(127, 0, 1))))
    assert (count.order, str(count), count.curve) == (108, "108", Curve(127, 0, 1))


def test_a_curve_has_its_coefficients_and_j() -> None:
    # PARI gives j.
    assert (Curve(101, 1, -100).coefficients, Curve(101, 1, 1).j) == ({"a": 1, "b": 1}, 34)
    curve = Curve(7, ainvs=[1, 0, 0, 0, "z"], modulus="z^2+1")
    assert (curve.coefficients, curve.j) == ({"a1": 1, "a2": 0, "a3": 0, "a4": 0, "a6": "z"}, "3*z+1")


def test_an_int_does_not_lose_its_bits_over_a_binary_field() -> None:
    with pytest.raises(ValueError, match="0x1ee9"):
        Curve(2, modulus="z^17+z^3+1", ainvs=[1, 0, 0, 0, 0x1EE9])
    assert Curve(2, modulus="z^17+z^3+1", ainvs=[1, 0, 0, 0, hex(0b101)]).to_dict()["a6"] == "z^2+1"


def test_the_command_comes_with_the_package() -> None:
    def run(*words: str) -> subprocess.CompletedProcess[str]:
        command = [Path(sys.executable).with_name("seacount"), *words]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert json.loads(run("count", "--curve", "P-256", "--json").stdout)["order"] == str(P256_ORDER)
    assert run("verify", "--curve", "P-256", "--trace", "5").returncode == 1
    assert run("count", "-p", "100").returncode == 2
    listed = run("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    commands = {line.split()[0].replace("-", "_") for line in listed.splitlines()}
    assert commands - set(seacount.__all__) == {"completions", "man", "help"}


def test_the_examples_of_the_docs() -> None:
    assert doctest.testmod(seacount) == (0, 2)
    manual = doctest.testfile(str(Path(__file__).parents[2] / "docs" / "python.md"), module_relative=False)
    assert manual.attempted > 0 and manual.failed == 0

"""In one process with SageMath, which has its own GMP and FLINT, and whose PARI is the oracle."""

import pickle

import pytest

import seacount

sage = pytest.importorskip("passagemath_schemes")
GF, EllipticCurve, ZZ, QQ, pari = sage.GF, sage.EllipticCurve, sage.ZZ, sage.QQ, sage.pari


def random_curve(field):
    while True:
        try:
            return EllipticCurve(field, [field.random_element() for _ in range(5)])
        except ArithmeticError:
            pass


@pytest.mark.parametrize(
    ("p", "degree"),
    [(2, 1), (3, 1), (101, 1), (2**89 - 1, 1), (2, 7), (2, 83), (3, 5), (3, 41), (10007, 5), (2**61 - 1, 2)],
)
def test_curves_over_every_kind_of_field(p: int, degree: int) -> None:
    sage.set_random_seed(p + degree)
    curve = random_curve(GF((p, degree), "t"))
    assert seacount.count(curve).order == curve.order()
    assert seacount.count(pari(curve)).order == curve.order()


def test_residue_rings_and_towers() -> None:
    assert seacount.count(EllipticCurve(sage.Zmod(101), [1, 1])).order == 105
    base = GF(25, "t")
    x = base["x"].gen()
    tower = base["x"].quotient(x**2 - base.multiplicative_generator(), "u")
    u = tower.gen()
    squares = [y * y for y in tower]
    points = 1 + sum(squares.count(x**3 + u * x + 1) for x in tower)
    curve = EllipticCurve(tower, [u, 1])
    count, info = seacount.count(curve), seacount.info(curve)
    assert (count.order, count.trace, count.b) == (points, 626 - points, 1)
    copy = pickle.loads(pickle.dumps(count.curve))
    others = [next(seacount.count_all([curve])), seacount.verify(curve, points), seacount.trace_mod(3, curve)]
    for result in [count, info, count.curve, copy, seacount.count(copy), *others]:
        assert not {"modulus", "a", "j", "gx", "gy"} & set(result.to_dict()) and "z" not in str(result)
    assert seacount.point_order(curve, (0, 1)).point_order == curve(0, 1).order(algorithm="generic_small")
    with pytest.raises(seacount.OutOfReachError, match="tower"):
        seacount.point_order(curve, ("z", 1))


def test_a_quotient_over_the_prime_field_keeps_its_basis() -> None:
    x = GF(7)["x"].gen()
    field = GF(7)["x"].quotient(x**2 + 1, "z")
    # PARI: ellcard(ellinit([-3, z], z = ffgen(Mod(1, 7) * (x^2 + 1)))).
    count = seacount.count(EllipticCurve(field, [-3, field.gen()]))
    assert (count.order, count.modulus, count.b) == (48, "z^2+1", "z")


def test_the_numbers_of_sage_pari_and_gmpy2() -> None:
    gmpy2 = pytest.importorskip("gmpy2")
    expected = seacount.Curve(101, -3, 51)
    for p, a, b in [
        (ZZ(101), ZZ(-3), QQ((1, 2))),
        (gmpy2.mpz(101), gmpy2.mpz(-3), gmpy2.mpq(1, 2)),
        (pari(101), GF(101)(-3), QQ(51)),
    ]:
        assert seacount.Curve(p, a, b) == expected


def test_what_is_over_no_finite_field_is_refused() -> None:
    for curve in [EllipticCurve(QQ, [1, 1]), EllipticCurve(sage.Zmod(35), [1, 1]), pari.ellinit([1, 1]), pari(5)]:
        with pytest.raises(ValueError, match=r"finite field|ellinit"):
            seacount.count(curve)


def test_set_order_with_both_libraries_at_work() -> None:
    curve = EllipticCurve(GF(2**127 - 1), [-3, 7])
    product = ZZ["x"]([2**200, 1]) ** 50
    curve.set_order(seacount.count(curve).order)
    assert curve.order() == pari(curve).ellcard()
    assert seacount.classpoly(-10007).coefficients == list(pari.polclass(-10007).Vecrev())
    assert product.factor()[0][1] == 50


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_parallel() -> None:
    field = GF(2**89 - 1)
    seacount.count(EllipticCurve(field, [1, 1]))
    order = sage.parallel(2)(lambda b: seacount.count(EllipticCurve(field, [1, b])))
    found = {arguments[0][0]: count.order for arguments, count in order([1, 2, 3])}
    assert found == {b: EllipticCurve(field, [1, b]).order() for b in [1, 2, 3]}


def test_an_alarm_stops_a_count() -> None:
    from cysignals.alarm import AlarmInterrupt, alarm

    with pytest.raises(AlarmInterrupt):
        alarm(0.2)
        seacount.count(seacount.Curve(10**499 + 153, 4589, 91128))

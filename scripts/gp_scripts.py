"""Scripts that are drawn from the functions which PARI/GP lists, with the orders that they print there."""

import random
import re
import shutil
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

START = "p = {p}; a = {a}; b = {b};\ng = ffgen({field});\nE = ellinit({first});\nT = ellinit([1, 0, 1, b, a], p);\n"
FIELDS = ["ffinit(p, {n})", "ffinit(p, {n}, 't), 'g", "p^{n}", "[p, {n}], 'g", "Mod(1, p)*(t^{n} + a*t + b), 'g", "p"]
FIRST_CURVES = ["[a, b], p", "[a, b]*Mod(1, p)", "[a, b], g", "[g, b]", "[1, a, 0, 0, g + b]", "ellfromj(g)"]
VARIABLES = ["p", "a", "b", "g", "E", "T", "f", "n", "v"]
NAMES = {"number": ["a", "b"], "element": ["g"], "curve": ["E", "T"]}
ARGUMENTS = ["a", "a, b", "a, p", "p", "p, 2", "g", "g, 2", "E", "T", "E, p", "E, 2", "T, g", "E, [0]", "[a, b], p"]
# What scripts commonly do, to be drawn beside all that GP lists.
COMMON = {
    "number": [
        *["a + b", "-a \\ 3", "a \\ -3", "a \\/ 4", "-a % 7", "a % -7", "-a >> 1", "a << 1 + 1", "(a/2) % 7", "2^-1"],
        *["nextprime(b)", "precprime(b + 2)", "lift(Mod(a, p)^2)", "floor(-a/3)", "sqrtint(b^2 + 5)", "0x1f", "-2^2"],
        *["Mod(b, p)", "g^a", "1/g", "a*g + b", "(2*a/2) \\ 3", "a - -b", "3!", "[a, b][2]", "a > b", "1 0"],
    ],
    "element": ["g^2", "g + 1", "ffgen(p^2)", "ffgen(ffinit(p, 6))", "Mod(1, p)"],
    "curve": [
        *["ellinit([a, b], p)", "ellinit([a, b], g)", "ellinit([g, b])", "ellinit([a, 0, 1, b, 1], Mod(1, p))"],
        *["ellinit([1, g, 0, a, b])", "ellinit(ellfromj(a), p)", "ellinit([Mod(b, p)])", "ellinit(ellfromj(a*g))"],
        *["elltwist(E)", "ellinit(elltwist(T))", "ellinit(T, g)", "ellinit(ellinit([a, b]), p)", "ellinit([a, b])"],
    ],
}
ASSIGNMENTS = [
    *["{0} = {1};"] * 60,
    *["[{0}, n] = [{1}, 0];", "n = {0} = {1};", "v = [{1}]; {0} = v[1];", "v = [0]; v[1] = {1}; {0} = v[1];"],
    *["if(a > 0, {0} = {1});", "foreach([{1}], n, {0} = n);", "n = [{0} = {1}];", "f = () -> {1};\n{0} = f();"],
    *["f() = {0} = {1};\nf();", "f(n) = n; {0} = {1};", "f = (n) -> n; {0} = {1};", "f = (n -> n); {0} = {1};"],
    *["my({0} = {1});", "local({0} = {1});", 'eval("{0} = {1}");', "\\\\ {0} = {1}", "/* \n{0} = {1} */"],
    *["{{\n{0} =\n{1};\n}}", "f({0}) = {0} = {1};\nf(0);", "{0} += 1;", "{0}++;", "issquare(4, &{0});"],
]
ORDERS = ["ellcard({0})", "{0}.no", "ellcard({0}, p)", "ellsea({0})"]
PRINTS = [
    *['print("order ", {0});', 'printf("order %d\\n", {0});', 'n = {0}; print(Str("order ", n));'] * 12,
    *['f = () -> {0};\nprint("order ", f());', 'f() = print("order ", {0});\nf();', 'f() = print("order ", {0});'],
    *[
        'for(n = 1, 1, print("order ", {0}));',
        'vector(1, b, print("order ", {0}));',
        'if(a < 0, print("order ", {0}));',
    ],
    *['forprime(p = 5, 7, print("order ", {0}));', 'a < 0 && print("order ", {0});', 'print("order ", eval("{0}"));'],
]


def outputs(gp: str, scripts: list[str]) -> list[str | None]:
    """What each script prints, unless it fails or is slow."""
    forget = "".join(f"kill({name})\n" for name in VARIABLES)
    with tempfile.TemporaryDirectory() as folder:
        driver = []
        for index, code in enumerate(scripts):
            Path(folder, f"{index}.gp").write_text(code)
            run = f'alarm(1); read("{index}.gp"); alarm(0); print("\\n@done")'
            driver.append(f'{forget}print("\\n@{index}@"); iferr({run}, fault, alarm(0));\n')
        printed = subprocess.run(
            [gp, "-q"], input="".join(driver), capture_output=True, text=True, errors="replace", cwd=folder
        ).stdout
    done = dict(re.findall(r"^@(\d+)@\n([^@]*)@done", printed, re.MULTILINE))
    return [done.get(str(index)) for index in range(len(scripts))]


def listed_calls(gp: str) -> dict[str, list[str]]:
    """The calls that GP can make on a curve, an element or an integer, by the kind of their results."""

    def helped(request: str) -> str:
        return subprocess.run([gp, "-q"], input=f"{request}\n", capture_output=True, text=True).stdout

    sections = re.findall(r"(\d+): .*(?:OPERATORS|CONVERSIONS|NUMBER THEORETICAL|ELLIPTIC CURVES)", helped("?"))
    names = [name for section in sections for name in helped(f"?{section}").split() if name.isalnum()]
    calls = [f"{name}({arguments})" for name in names if "addprimes" not in name for arguments in ARGUMENTS]
    calls += [f"{curve}.{name}" for name in re.findall(r"^(\w+)", helped("?."), re.MULTILINE) for curve in "ET"]
    start = START.format(p=11, a=6, b=7, field="p^2", first="[a, b], p")
    kinds = {"t_INT": "number", "t_FRAC": "number", "t_INTMOD": "number", "t_FFELT": "element", "t_VEC16": "curve"}
    tell = 'print(type(n), if(type(n) == "t_VEC", #n, ""))'
    listed = defaultdict(list)
    for call, kind in zip(calls, outputs(gp, [f"{start}n = {call};\n{tell}\n" for call in calls]), strict=True):
        if kind:
            listed[kinds.get(kind.strip(), "other")].append(call)
    return listed


def script(rng: random.Random, listed: dict[str, list[str]]) -> str:
    def value(kind: str) -> str:
        return rng.choice(listed[kind] if rng.random() < 0.2 else COMMON[kind])

    def ask(curve: str) -> str:
        return rng.choice(PRINTS).format(rng.choice(ORDERS).format(curve))

    p, field = (
        rng.choice([2, 3, 5, 7, 11, 13, 43, 101, 863, 10007]),
        rng.choice(FIELDS).format(n=rng.choice([2, 2, 3, 3, *range(4, 13)])),
    )
    lines = [START.format(p=p, a=rng.randrange(60), b=rng.randrange(60), field=field, first=rng.choice(FIRST_CURVES))]
    for kind in rng.choices([*NAMES, "other", "ask"], k=rng.randrange(4)):
        if kind == "ask":
            lines.append(ask(rng.choice(NAMES["curve"])))
        elif kind == "other":
            lines.append(rng.choice(["{};", "n = {};"]).format(rng.choice(listed[rng.choice(list(listed))])))
            # What is as good as the order counts as asking for it.
            if asked := re.search(r"ell(?:card|sea|ap|group)\((.*)\)|([ET])\.(?:no|cyc)", lines[-1]):
                lines.append(f'print("order ", ellcard({asked[1] or asked[2]}));')
        else:
            lines.append(rng.choice(ASSIGNMENTS).format(rng.choice(NAMES[kind]), value(kind)))
    lines.append(ask(rng.choice([*NAMES["curve"], value("curve"), value("curve")])))
    return "\n".join(lines) + "\n"


def drawn(gp: str, rng: random.Random, count: int) -> Iterator[tuple[str, list[int]]]:
    """So many scripts that run and print an order, each with its distinct orders."""
    gp = str(Path(shutil.which(gp) or gp).absolute())
    listed = listed_calls(gp)
    while count:
        scripts = [script(rng, listed) for _ in range(count)]
        for code, output in zip(scripts, outputs(gp, scripts), strict=True):
            orders = re.findall(r"^order (\d+)$", output or "", re.MULTILINE)
            # For some supersingular curves over extensions, ellsea gives 0 and no order.
            if orders and "0" not in orders:
                count -= 1
                yield code, list(dict.fromkeys(map(int, orders)))

"""Checks that seacount can reach none of the stubs that stand for the parts of FLINT which build/flint.mk leaves out.

usage: python3 scripts/flint_stubs.py LIBFLINT.A

Each function and table of the archive has a section of its own, so its relocations are the call graph. The search
starts at every name of FLINT in src/flint. It follows the method tables of the generic rings too, apart from the
methods that polynomial arithmetic never asks for.
"""

import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

# The place of an object in the archive, its name, and a section of it.
Section = tuple[int, str, str]

# Special functions, conversions from other rings, factors and roots, and matrices over Z and Q.
NEVER_ASKED = re.compile(
    r"_(stirling|bellnum|partitions|bernoulli|eulernum|harmonic|fac|rfac|fexpr|set_other|set_str|factor|roots)(_|$)"
    r"|_gr_fmp[qz]_mat_"
)
# Only a directive of FLINT's printf for an Ore polynomial leads here, and no message has one.
NEVER_CALLED = "gr_ore_poly_write"


def listing(option: str, archive: str) -> Iterator[tuple[int, str, str]]:
    """Each line of objdump, after the place and the name of its object."""
    place, name = 0, ""
    for line in subprocess.run(["objdump", option, archive], capture_output=True, text=True, check=True).stdout.split(
        "\n"
    ):
        if "file format" in line:
            place, name = place + 1, line.split(":")[0]
        yield place, name, line


def graph(archive: str) -> tuple[dict[str, Section], dict[Section, set[Section]]]:
    """The section of each global name, and the sections that each section refers to."""
    names: dict[str, Section] = {}
    own: dict[tuple[int, str], Section] = {}
    for place, name, line in listing("-t", archive):
        found = re.match(r"[0-9a-f]{16} (.).{6} (\S+)\s+[0-9a-f]+ (?:\.hidden )?(\S+)", line)
        if found and found[1] == "l":
            own[place, found[3]] = (place, name, found[2])
        elif found and found[2] != "*UND*":
            names[found[3]] = (place, name, found[2])
    uses, section = defaultdict(set), ""
    for place, name, line in listing("-r", archive):
        if found := re.match(r"RELOCATION RECORDS FOR \[(.*)\]", line):
            section = found[1]
        elif found := re.match(r"[0-9a-f]{16} \S+\s+([^\s+-]+)", line):
            target = own.get((place, found[1])) or names.get(found[1])
            uses[place, name, section].update([target] if target else [])
    return names, uses


def paths_to_stubs(roots: list[Section], uses: dict[Section, set[Section]], spares: bool) -> list[str]:
    paths = {root: root[2] for root in roots}
    queue = list(paths)
    for section in queue:
        for target in sorted(uses[section] - paths.keys()) if section[1] != "stubs.o" else []:
            is_spared = NEVER_CALLED in target[2] or ("_methods" in section[2] and NEVER_ASKED.search(target[2]))
            if not (spares and is_spared):
                paths[target] = f"{paths[section]} > {target[2]}"
                queue.append(target)
    return [path.replace(".text.", "") for section, path in paths.items() if section[1] == "stubs.o"]


def main() -> None:
    (archive,) = sys.argv[1:]
    names, uses = graph(archive)
    sources = (Path(__file__).parents[1] / "src" / "flint").glob("*.rs")
    words = {word for source in sources for word in re.findall(r"\w+", source.read_text())}
    roots = [names[word] for word in sorted(words & names.keys())]
    if not paths_to_stubs(roots, uses, spares=False):
        sys.exit("not even the spared methods lead to a stub, so this is not the call graph of the trimmed FLINT")
    if paths := paths_to_stubs(roots, uses, spares=True):
        sys.exit("\n".join(["these calls end in a part of FLINT that is left out:", *paths]))
    print(f"no stub is reachable from {len(roots)} functions of FLINT")


if __name__ == "__main__":
    main()

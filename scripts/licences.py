"""Prints the licences of all that is linked into the command and the Python module, from the crates' own files."""

import json
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

PREFACE = """\
seacount is linked statically with the libraries below. FLINT, GMP, MPFR, rug and gmp-mpfr-sys are under the GNU LGPL,
version 3 or later. To relink seacount with other versions of them, build it from its source, whose Cargo.lock names
the versions used here. seacount's table of standard curves draws on std-curves, by Jan Jancar and Vladimir Sedlacek,
which is under the MIT licence.
"""
STD_CURVES = Path(__file__).parents[1] / "vendor" / "LICENSE-std-curves"
# The crates that carry a C library have its licence one folder down.
PATTERNS = ["LICEN[CS]E*", "COPYING*", "COPYRIGHT*", "UNLICENSE", "*/COPYING*"]


def output(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def linked_packages() -> list[dict[str, Any]]:
    host = output("rustc", "--print", "host-tuple").strip()
    metadata = json.loads(
        output("cargo", "metadata", "--locked", "--all-features", "--format-version=1", "--filter-platform", host)
    )
    tree = output(
        "cargo", "tree", "--locked", "--workspace", "--features=gpu", "--edges=normal,no-proc-macro", "--prefix=none"
    )
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = [package for package in metadata["packages"] if package["source"]]
    return [package for package in packages if (package["name"], f"v{package['version']}") in linked]


def main() -> None:
    print(PREFACE)
    holders: dict[str, list[str]] = defaultdict(list)
    holders[STD_CURVES.read_text().strip()].append("std-curves/LICENSE")
    for package in linked_packages():
        print(f"{package['name']} {package['version']}: {package['license']}")
        folder = Path(package["manifest_path"]).parent
        for path in sorted(path for pattern in PATTERNS for path in folder.glob(pattern) if path.is_file()):
            holders[path.read_text(errors="replace").strip()].append(f"{package['name']}/{path.relative_to(folder)}")
    for text, paths in holders.items():
        print("", "=" * 78, *paths, "=" * 78, text, sep="\n")


if __name__ == "__main__":
    main()

"""Builds rk-fingerprint. Run as a module, it prints the program's folder, for the PATH."""
from functools import cache
from pathlib import Path

from devtools.build import cmake_build


@cache
def build_program() -> Path:
    # In the unit tests' folder, so that the core is compiled once for both.
    return cmake_build("unit", target="rk-fingerprint") / "bin/rk-fingerprint"


if __name__ == "__main__":
    print(build_program().parent)

"""Cross-compiles the library for arm64, and checks the golden fingerprints under qemu-user."""
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from devtools.build import JOBS, ROOT, run_quietly

FOLDER = ROOT / "build/arm64"
FLAGS = ["-O3", "-DNDEBUG", "-Wall", "-Wextra", f"-I{ROOT}/src", f"-I{ROOT}/src/abi"]


def compile_file(source: Path) -> Path:
    result = FOLDER / source.relative_to(ROOT).with_suffix(".o")
    result.parent.mkdir(parents=True, exist_ok=True)
    language = ["-x", "c"] if source.suffix == ".c" else ["-std=c++20"]
    run_quietly("aarch64-linux-gnu-g++", *language, *FLAGS, "-c", source, "-o", result)
    return result


def build_program() -> Path:
    sources = [*ROOT.glob("src/core/**/*.cpp"), *ROOT.glob("src/abi/**/*.cpp"), ROOT / "test/consumer/fingerprints.c"]
    with ThreadPoolExecutor(int(JOBS)) as pool:
        objects = list(pool.map(compile_file, sources))
    program = FOLDER / "fingerprints"
    run_quietly("aarch64-linux-gnu-g++", "-static", *objects, "-o", program)
    return program


def main() -> int:
    lines = (ROOT / "test/data/golden_fingerprints.tsv").read_bytes().split(b"\n")
    cases = [line.split(b"\t", 2) for line in lines if line and not line.startswith(b"#")]
    pairs = b"".join(folds + b"\0" + statement + b"\0" for _, folds, statement in cases)
    fingerprints = subprocess.check_output(["qemu-aarch64", build_program()], input=pairs).split()
    wrong = [(got, case) for got, case in zip(fingerprints, cases, strict=True) if got != case[0]]
    for got, case in wrong:
        print(f"got {got.decode()} for", b" ".join(case).decode(errors="replace"))
    print(f"{len(cases) - len(wrong)} passed, {len(wrong)} failed")
    return int(bool(wrong) or not cases)


if __name__ == "__main__":
    sys.exit(main())

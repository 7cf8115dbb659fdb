"""Runs each libFuzzer target for FUZZ_SECONDS (300). FUZZERS names some of them, as in "normalize facts"."""
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from devtools.build import JOBS, ROOT, cmake_build

SOURCES = ROOT / "test/fuzz"
SQL_TARGETS = ("normalize", "facts", "texts")


def prepare_sql(name: str, corpus: Path) -> Path:
    """Seeds the corpus with the statements of the tests, and returns a dictionary of the keywords."""
    golden = (ROOT / "test/data/golden_fingerprints.tsv").read_bytes().splitlines()
    statements = [line.split(b"\t")[2] for line in golden if not line.startswith(b"#")]
    for cases in ("orm", "orm2", "fold_edges", "corrections"):
        statements += re.findall(rb"^  (.*)", (ROOT / f"test/data/{cases}.cases").read_bytes(), re.MULTILINE)
    # The normalizer's target starts with its folds: the first seven, orm2, or all.
    for folds in [b"\x7f\0\0\0", b"\xfc\x9f\1\0", b"\xff" * 4] if name == "normalize" else [b""]:
        for number, statement in enumerate(statements):
            (corpus / f"seed_{folds.hex()}_{number}").write_bytes(folds + statement)
    spellings = " ".join(re.findall(r'"([^"/]*)"', (ROOT / "src/core/sql/lex/keyword_list.h").read_text())).split()
    dictionary = corpus.with_suffix(".dict")
    dictionary.write_text("".join(f'" {word} "\n' for word in spellings if word.isidentifier()))
    return dictionary


def fuzz(folder: Path, name: str) -> bool:
    corpus = folder / "corpus" / name
    corpus.mkdir(parents=True, exist_ok=True)
    dictionary = prepare_sql(name, corpus) if name in SQL_TARGETS else SOURCES / f"{name}.dict"
    seeds = SOURCES / "seeds" / name
    done = subprocess.run(
        [str(folder / "test/fuzz" / f"{name}_fuzz"), f"-max_total_time={os.environ.get('FUZZ_SECONDS') or 300}",
         "-timeout=30", f"-artifact_prefix={folder}/{name}-", *([f"-dict={dictionary}"] if dictionary.exists() else []),
         str(corpus), *([str(seeds)] if seeds.exists() else [])],
        stderr=subprocess.PIPE, text=True, errors="replace")
    report = [line for line in done.stderr.splitlines() if not line.startswith("#")]
    print(f"{name}:", *report[-60 if done.returncode else -1:], sep="\n  ", flush=True)
    return done.returncode == 0


def main() -> int:
    known = sorted(path.stem.removesuffix("_fuzz") for path in SOURCES.glob("*_fuzz.cpp"))
    names = os.environ.get("FUZZERS", "").split() or known
    if unknown := set(names) - set(known):
        sys.exit(f"unknown fuzzer {', '.join(sorted(unknown))}; the fuzzers are {', '.join(known)}")
    folder = cmake_build("fuzz", "RK_FUZZERS=ON", "CMAKE_C_COMPILER=clang", "CMAKE_CXX_COMPILER=clang++")
    with ThreadPoolExecutor(int(JOBS)) as pool:
        passed = sum(pool.map(lambda name: fuzz(folder, name), names))
    print(f"{passed} passed, {len(names) - passed} failed")
    return int(passed < len(names))


if __name__ == "__main__":
    sys.exit(main())

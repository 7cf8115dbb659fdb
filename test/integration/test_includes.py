"""The check of make lint on the direction of includes."""
import subprocess
import sys

import pytest

from devtools.build import ROOT

HEADERS = ["core/base/a.h", "core/sql/lex/a.h", "core/sql/scan/a.h", "core/sql/rules/a.h", "core/sql/folds/a.h",
           "abi/boundary.h", "abi/rk_fingerprint.h", "abi/rk_fingerprint/sql.h", "pg/bridge.h", "cli/a.h",
           "core/log/formats/a.h", "pg/search/planner/a.h"]


def check(root, file, include):
    for name, text in [*((header, "") for header in HEADERS), (file, f"// A file.\n#include {include}\n")]:
        (root / "src" / name).parent.mkdir(parents=True, exist_ok=True)
        (root / "src" / name).write_text(text)
    return subprocess.run([sys.executable, ROOT / "scripts/check_includes.py", f"src/{file}"], cwd=root, text=True,
                          capture_output=True)


@pytest.mark.parametrize("file, include", [
    ("core/sql/lex/b.h", '"core/sql/rules/a.h"'),
    ("core/sql/lex/b.h", '"../rules/a.h"'),
    ("core/sql/lex/b.h", "<core/sql/rules/a.h>"),
    ("core/sql/facts/b.cpp", '"core/sql/folds/a.h"'),
    ("core/sql/folds/b.cpp", '"core/sql/scan/a.h"'),
    ("core/base/b.h", '"core/sql/lex/a.h"'),
    ("core/log/lines/b.h", '"core/log/formats/a.h"'),
    ("pg/search/cache/b.c", '"pg/search/planner/a.h"'),
    ("core/search/set/b.h", '"rk_fingerprint/sql.h"'),
    ("abi/b.cpp", '"pg/bridge.h"'),
    ("abi/rk_fingerprint/b.h", '"abi/boundary.h"'),
    ("pg/sql/b.c", '"core/base/a.h"'),
    ("pg/sql/b.c", '"cli/a.h"'),
    ("cli/b.cpp", '"abi/boundary.h"'),
    ("cli/b.cpp", '"core/sql/lex/a.h"')])
def test_a_wrong_include_is_caught(tmp_path, file, include):
    done = check(tmp_path, file, include)
    assert done.returncode == 1
    assert done.stderr.startswith(f"src/{file}:2: ") and "may not include" in done.stderr


@pytest.mark.parametrize("file, include", [
    ("core/sql/rules/b.h", '"core/sql/lex/a.h"'),
    ("core/sql/rules/b.h", '"a.h"'),
    ("core/sql/lex/b.h", "<string>"),
    ("abi/b.cpp", '"core/sql/folds/a.h"'),
    ("pg/sql/b.c", '"utils/array.h"'),
    ("cli/input/b.cpp", '"rk_fingerprint.h"')])
def test_a_right_include_passes(tmp_path, file, include):
    done = check(tmp_path, file, include)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_new_folder_must_be_given_its_place(tmp_path):
    done = check(tmp_path, "core/sql/new/b.h", "<string>")
    assert done.returncode == 1 and "not listed" in done.stderr

"""Runs the examples of the README and of every page, each in a fresh database, and checks their links.

A page that needs more than a database says so with <!-- run by: test_file.py -->, and that file runs it.
"""
import re

import pytest

from devtools.build import ROOT
from devtools.packages import source_files
from devtools.program import build_program
from docs_pages import examples, run_commands, run_page
from installed import check_on_demo_traffic

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
FUNCTIONS = ROOT / "docs/reference/functions.md"


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", [page for page in PAGES if "```sql" in page.read_text()], ids=name_of)
def test_examples(page, new_database):
    if owner := re.search(r"<!-- run by: (\S+) -->", page.read_text()):
        assert page.name in (ROOT / "test/integration" / owner[1]).read_text()
    else:
        creates_it = any("CREATE EXTENSION rk_" in example.sql for example in examples(page))
        run_page(page, new_database(locale="C.UTF-8", extension=not creates_it))


@pytest.mark.parametrize("page", ["README.md", "docs/monitoring.md"])
def test_examples_on_the_traffic_of_the_demo(page, connect):
    check_on_demo_traffic(ROOT / page, connect)


@pytest.mark.parametrize("page", [page for page in PAGES if "```console" in page.read_text()], ids=name_of)
def test_commands(page):
    assert run_commands(page, build_program().parent, ROOT) > 0


def test_the_reference_has_every_function_with_its_arguments(db):
    reference = FUNCTIONS.read_text()
    for name, arguments, comment in db.rows("""
            SELECT proname, proargnames[:pronargs], obj_description(oid, 'pg_proc') FROM pg_proc
             WHERE proname LIKE 'rk\\_%'"""):
        signatures = " ".join(re.findall(rf"`{name}\b[^`]*`", reference))
        assert signatures and (comment.startswith("internal:") or all(f"{a} " in signatures for a in arguments or []))


def test_the_reference_has_every_setting(db):
    db.rows("LOAD 'rk_fingerprint'")
    documented = re.findall(r"^\| `(rk_fingerprint\.\w+)`", FUNCTIONS.read_text(), re.MULTILINE)
    assert set(documented) == {name for [name] in db.rows("SELECT name FROM pg_settings WHERE name ~ '^rk_'")}


def without_code_blocks(markdown):
    return re.sub(r"^```.*?^```$", "", markdown, flags=re.MULTILINE | re.DOTALL)


def anchors(markdown):
    """As GitHub makes them from headings."""
    found = []
    for heading in re.findall(r"^#+ (.*)", without_code_blocks(markdown), re.MULTILINE):
        anchor = first = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{first}-{repeats}"
        found.append(anchor)
    return found


def links(page):
    """Each as a file and an anchor, which may be empty."""
    targets = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", without_code_blocks(page.read_text()))
    return [((page.parent / name if name else page).resolve(), anchor) for name, anchor in targets]


def broken_links(page):
    return [(file.name, anchor) for file, anchor in links(page)
            if not file.exists() or (anchor and anchor not in anchors(file.read_text()))]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_a_file_and_a_heading(page):
    assert broken_links(page) == []


def test_the_check_of_links_sees_broken_ones(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# From 0.1.0: `rk_hash`\n## Twice\n## Twice\n```sh\n# comment\n```\n"
                    "[a](#from-010-rk_hash) [b](page.md#twice-1) [c](page.md) [d](#comment) [e](page.md#x) [f](no.md)")
    assert broken_links(page) == [("page.md", "comment"), ("page.md", "x"), ("no.md", "")]


def test_every_page_is_in_an_index():
    indexes = [ROOT / "README.md", ROOT / "CONTRIBUTING.md"]
    assert {*PAGES} - {ROOT / "README.md"} <= {file for index in indexes for file, _ in links(index)}


def test_the_source_names_only_pages_that_exist():
    texts = "".join((ROOT / name).read_text(errors="replace") for name in source_files() if not name.endswith(".md"))
    assert [name for name in set(re.findall(r"\bdocs/[\w/-]+\.md", texts)) if not (ROOT / name).exists()] == []

"""Runs the SQL of the README and of every page, each in a fresh database.

A page's ```sql blocks run in order in one psql. A ```text block right after one is its exact output.
A page that needs more than a database says so with <!-- run by: test_file.py -->, and that file runs it.
"""
import re

import pytest

from devtools.build import ROOT
from docs_pages import run_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if "```sql" in page.read_text()], ids=lambda page: page.name)
def test_examples(page, new_database):
    if owner := re.search(r"<!-- run by: (\S+) -->", page.read_text()):
        assert page.name in (ROOT / "test/integration" / owner[1]).read_text()
    else:
        run_page(page, new_database(locale="C.UTF-8", extension="CREATE EXTENSION rk_" not in page.read_text()))


def test_the_reference_has_every_function_with_its_arguments(db):
    reference = (ROOT / "docs/reference.md").read_text()
    for name, arguments, comment in db.rows("""
            SELECT proname, proargnames[:pronargs], obj_description(oid, 'pg_proc') FROM pg_proc
             WHERE proname LIKE 'rk\\_%'"""):
        signatures = " ".join(re.findall(rf"`{name}\b[^`]*`", reference))
        assert signatures and (comment.startswith("internal:") or all(f"{a} " in signatures for a in arguments or []))


def test_links_between_pages_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"

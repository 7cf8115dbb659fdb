"""An upgrade from any earlier version must leave exactly what a fresh install does."""
from pathlib import Path

import pytest

from devtools.build import pg_config
from devtools.packages import extension_version
from extension_objects import describe_objects, differences

HASH = "function public.rk_hash(text)"
# How a made-up earlier version differs, and which object a forgetful upgrade then leaves wrong.
DIFFERENCES = {
    "ALTER FUNCTION rk_hash(text) COST 77": HASH,
    "ALTER FUNCTION rk_hash(text) STABLE": HASH,
    "COMMENT ON FUNCTION rk_hash(text) IS 'old'": HASH,
    "REVOKE ALL ON FUNCTION rk_hash(text) FROM PUBLIC": HASH,
    "CREATE FUNCTION rk_gone() RETURNS integer RETURN 1": "function public.rk_gone()",
    "ALTER EXTENSION rk_fingerprint DROP FUNCTION rk_hash(text); DROP FUNCTION rk_hash(text)": HASH,
    "ALTER VIEW rk_activity RENAME truncated TO cut": "view public.rk_activity",
}


def faults_of_upgrades(new_database):
    """Maps each earlier version that can be installed to the objects that its upgrade leaves wrong."""
    fresh = new_database()
    faults = {}
    for [version] in fresh.rows("SELECT version FROM pg_available_extension_versions"
                                " WHERE name = 'rk_fingerprint' AND NOT installed"):
        upgraded = new_database(extension=False)
        upgraded.rows("CREATE EXTENSION rk_fingerprint VERSION %s", (version,))
        upgraded.rows("ALTER EXTENSION rk_fingerprint UPDATE")
        faults[version] = differences(describe_objects(upgraded), describe_objects(fresh))
    return faults


@pytest.fixture
def add_version(cluster):
    """Gives the server an earlier version: today's script and then `difference`."""
    folder = cluster.folder / "stage" / Path(pg_config("--sharedir")).relative_to("/") / "extension"
    current = "".join((folder / f"rk_fingerprint--{step}.sql").read_text() for step in ("0.1.0", "0.1.0--0.2.0"))

    def add(version, difference, upgrade):
        (folder / f"rk_fingerprint--{version}.sql").write_text(f"{current}\n{difference};")
        (folder / f"rk_fingerprint--{version}--{extension_version()}.sql").write_text(upgrade)

    yield add
    for script in folder.glob("rk_fingerprint--test*"):
        script.unlink()


def test_upgrades_equal_a_fresh_install_and_the_check_sees_when_they_do_not(new_database, add_version):
    expected = {}
    for number, (difference, concerned) in enumerate(DIFFERENCES.items()):
        add_version(f"test{number}", difference, upgrade="")
        expected[f"test{number}"] = [concerned]
    add_version("test_mended", "ALTER FUNCTION rk_hash(text) STABLE", upgrade="ALTER FUNCTION rk_hash(text) IMMUTABLE")

    faults = faults_of_upgrades(new_database)
    assert faults.pop("test_mended") == []
    assert {version: objects for version, objects in faults.items() if objects} == expected


def test_every_function_and_view_has_a_comment(db):
    assert [name for name, (comment, _) in describe_objects(db).items()
            if not comment and not name.startswith("type ")] == []

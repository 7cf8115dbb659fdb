"""Runs the small applications of test/orms, written with Django, SQLAlchemy and ActiveRecord."""
import subprocess
import sys

from devtools.build import ROOT
from devtools.cluster import Cluster

FOLDER = ROOT / "test/orms"
COMMANDS = [[sys.executable, "-B", "django_app.py"], [sys.executable, "-B", "sqlalchemy_app.py"],
            ["ruby", "active_record_app.rb"]]


def run_applications(cluster: Cluster, database: str) -> None:
    """They create their own tables, and have the server log each statement."""
    environment = cluster.environment(database) | {"PGOPTIONS": "-c log_statement=all"}
    for command in COMMANDS:
        subprocess.run(command, cwd=FOLDER, env=environment, check=True)

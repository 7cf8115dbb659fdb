#!/usr/bin/python3
"""Runs a command with the PG* variables set to a throw-away cluster.

    scripts/with_cluster.py [SETTING=VALUE...] COMMAND...
"""
import itertools
import subprocess
import sys

from devtools.cluster import throwaway_cluster

if __name__ == "__main__":
    settings = list(itertools.takewhile(lambda word: "=" in word, sys.argv[1:]))
    command = sys.argv[1 + len(settings):]
    if not command:
        sys.exit(__doc__)
    with throwaway_cluster(dict(setting.split("=", 1) for setting in settings)) as cluster:
        sys.exit(subprocess.call(command, env=cluster.environment()))

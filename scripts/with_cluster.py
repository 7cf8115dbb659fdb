#!/usr/bin/python3
"""Runs a command with the PG* variables set to a throw-away cluster: scripts/with_cluster.py psql"""
import subprocess
import sys

from devtools.cluster import throwaway_cluster

if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with throwaway_cluster() as cluster:
        sys.exit(subprocess.call(sys.argv[1:], env=cluster.environment()))

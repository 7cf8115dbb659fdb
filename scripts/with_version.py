#!/usr/bin/python3
"""Runs a command with PG_CONFIG set to a fetched build: scripts/with_version.py 18 scripts/with_cluster.py psql"""
import os
import subprocess
import sys

from devtools.versions import fetched_server

if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    try:
        server = fetched_server(sys.argv[1])
    except RuntimeError as error:
        sys.exit(str(error))
    sys.exit(subprocess.call(sys.argv[2:], env=os.environ | {"PG_CONFIG": server.pg_config}))

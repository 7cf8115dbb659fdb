"""Runs the project's two builds."""
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
JOBS = str(os.cpu_count() or 1)


def pg_config(option: str) -> str:
    return subprocess.check_output([os.environ.get("PG_CONFIG") or "pg_config", option], text=True).strip()


def run_quietly(*command: str | Path) -> None:
    """Shows the command's output only if it fails."""
    # A calling make's flags name a job server that is not passed on, and variables meant for it alone.
    environment = {name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "MFLAGS")}
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        sys.stderr.write(done.stdout.decode(errors="replace"))
        done.check_returncode()


def install_extension(destination: Path) -> None:
    run_quietly("make", "-C", ROOT, "-j", JOBS, "install", f"DESTDIR={destination}")


def cmake_build(name: str, *definitions: str, target: str = "all") -> Path:
    """Configures and builds in build/<name>, and returns that folder."""
    folder = ROOT / "build" / name
    run_quietly("cmake", "-S", ROOT, "-B", folder, *(f"-D{definition}" for definition in definitions))
    run_quietly("cmake", "--build", folder, "-j", JOBS, "--target", target)
    return folder

"""The man page and the completions, against --help and in real shells."""
import os
import re
import subprocess

import pexpect
import pytest

from program_runs import options_of, run

COMMANDS = ["report", "live", "entries", "normalize"]
SHELLS = {"bash": ("bash --norc", "source ./completions/bash"),
          "zsh": ("zsh -f", "fpath=($PWD/completions $fpath); autoload -U compinit; compinit -uD")}


def generated(form):
    return run("--generate", form).stdout


@pytest.fixture(scope="module")
def man_page():
    done = subprocess.run(["man", "--warnings=w", "--local-file", "-"], input=generated("man"), capture_output=True,
                          text=True, env=os.environ | {"MANWIDTH": "80", "LC_ALL": "C.UTF-8"}, check=True)
    assert done.stderr == ""
    return done.stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_the_man_page_has_each_option_under_its_command(man_page, command):
    section = re.search(rf"^   {command}\n(.*?)^ {{0,3}}\S", man_page, re.MULTILINE | re.DOTALL)[1]
    listed = re.findall(r"^ {7}((?:-\w, )?--[\w-]+)", section, re.MULTILINE)
    assert {name for names in listed for name in names.split(", ")} == options_of(command) >= {"-o", "--fold"}


def test_examples_can_be_pasted_from_the_man_page(man_page):
    examples = re.findall(r"^  (.*rk-fingerprint .*)", run("--help").stdout, re.MULTILINE)
    assert len(examples) > 5 and [example for example in examples if example not in man_page] == []


@pytest.fixture(scope="module", params=SHELLS)
def completed(request, tmp_path_factory):
    """Types the arguments and a tab, and gives the arguments that the program then gets."""
    folder = tmp_path_factory.mktemp("shell")
    (folder / "completions").mkdir()
    (folder / "completions/bash").write_text(generated("bash"))
    (folder / "completions/_rk-fingerprint").write_text(generated("zsh"))
    (folder / "monday morning.log").touch()
    command, load = SHELLS[request.param]
    shell = pexpect.spawn(command, cwd=folder, encoding="utf-8", timeout=60, dimensions=(50, 200),
                          env=os.environ | {"TERM": "dumb", "HISTFILE": "/dev/null", "INPUTRC": "/dev/null"})
    shell.sendline(load + """; rk-fingerprint() { local IFS='|'; echo "got""<$*>"; }; PS1=rea'dy> '""")

    def complete(typed):
        shell.expect_exact("ready> ")
        shell.sendline(f"rk-fingerprint {typed}\t")
        shell.expect(r"got<(.*?)>")
        return shell.match[1].split("|")

    yield complete
    shell.close(force=True)


@pytest.mark.parametrize("typed, last_argument", [
    ("rep", "report"),
    ("--gen", "--generate"),
    ("--generate z", "zsh"),
    ("report --format h", "html"),
    ("report --format=h", "--format=html"),
    ("entries --format h", "h"),
    ("report a.log --order er", "errors"),
    ("report --fold sch", "schemas"),
    ("live --fold orm2,gen", "orm2,generated"),
    ("normalize --split l", "lines"),
    ("report mon", "monday morning.log"),
    ("report --examples mon", "monday morning.log"),
    ("normalize -o mon", "monday morning.log"),
    ("live --baseline=mon", "--baseline=monday morning.log"),
    ("report --user mon", "mon"),
    ("live mon", "mon"),
    ("live dbname=shop --format j", "json"),
    ("normalize --exa", "--exa")])
def test_completion(completed, typed, last_argument):
    assert completed(typed)[-1].rstrip("=,") == last_argument


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_completed(completed, command):
    options = {option for option in options_of(command) if option.startswith("--")}
    for option in options:
        if not any(other.startswith(option[:-1]) for other in options - {option}):
            assert completed(f"{command} {option[:-1]}")[-1].rstrip("=") == option


@pytest.mark.parametrize("arguments", [["--generate", "fish"], ["--generate"], ["--generate", "man", "normalize"]])
def test_a_wrong_use_of_generate_is_refused(arguments):
    done = run(*arguments, status=2)
    assert done.stdout == "" and "--generate" in done.stderr

#!/usr/bin/env bash
# Lints and type-checks the project, or only the files named.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${PYTHON:-/usr/bin/python3}

if (($#)); then files=("$@"); else mapfile -t files < <(git ls-files --cached --others --exclude-standard); fi

# each PATTERN COMMAND...: runs the command on the files that match, if there are any.
each() {
  printf '%s\n' "${files[@]}" | { grep -E "$1" || true; } | xargs -r "${@:2}"
}

each '\.(c|cpp|h)$' clang-format --dry-run --Werror
each '\.sh$|^\.ci/run$' shellcheck
each '\.py$' "$python" -m flake8
each '^(scripts|bench|src)/.*\.py$' "$python" -m mypy

# Compiler warnings are errors here too. The path-sensitive analyzer is for source: on test macros it takes minutes.
tidy=(-P "$(nproc)" -I{} clang-tidy --quiet)
cxx=(-std=c++20 -Wall -Wextra -Isrc -Isrc/abi -Itest '-DRK_TEST_DATA=""' -DHWY_COMPILE_ONLY_STATIC)
server_headers=$("${PG_CONFIG:-pg_config}" --includedir-server)
{
  each '\.c$' "${tidy[@]}" {} -- -Wall -D_GNU_SOURCE -Isrc -Isrc/abi -isystem "$server_headers"
  each '^src/.*\.cpp$' "${tidy[@]}" {} -- "${cxx[@]}"
  each '^(test|bench)/.*\.cpp$' "${tidy[@]}" '--checks=-clang-analyzer-*' {} -- "${cxx[@]}"
} 2>&1 | { grep -v 'warnings\? generated\.$' || true; }

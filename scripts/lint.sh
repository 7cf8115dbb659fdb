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
each '^src/.*\.(c|cpp|h|inc)$' "$python" scripts/check_includes.py
each '\.sh$|^\.ci/run$' shellcheck
each '\.py$' "$python" -m flake8
each '^(scripts|bench|src)/.*\.py$' "$python" -m mypy
each '\.rb$' -n 1 ruby -wc >/dev/null

# Debian's ESLint is too old for the report's scripts.
if [[ -n $(each '\.js$' echo) ]]; then
  [[ -d build/eslint/node_modules ]] || npm install --silent --no-audit --prefix build/eslint eslint@9.39.5 globals@17.15.0
  cat src/cli/page/*.js | NODE_PATH=build/eslint/node_modules build/eslint/node_modules/.bin/eslint \
    --config scripts/eslint.config.cjs --max-warnings 0 --stdin
fi

[[ -z $(each 'grafana-dashboard\.json$' echo) ]] || scripts/check_dashboard.sh

# Compiler warnings are errors here too.
tidy() {
  local cxx=(-std=c++20 -Wall -Wextra -Wreserved-identifier -isystem "$client_headers" -Isrc -Isrc/abi -Itest '-DRK_TEST_DATA=""' -DHWY_COMPILE_ONLY_STATIC)
  # The path-sensitive analyzer follows each function for this many steps. Any function with a loop over a
  # container uses them all, so Clang's own 225000 nearly doubles the time for C++ source.
  local depth=(-Xclang -analyzer-config -Xclang "max-nodes=${RK_ANALYZER_STEPS:-50000}")
  # The compiler's warning does the same, without going through all of the standard library.
  local checks=--checks=-bugprone-reserved-identifier
  case $1 in
    *.c) clang-tidy --quiet "$1" -- -Wall -D_GNU_SOURCE -Isrc -Isrc/abi -isystem "$server_headers" ;;
    src/*) clang-tidy --quiet "$checks" "$1" -- "${cxx[@]}" "${depth[@]}" ;;
    # On test macros the analyzer takes minutes.
    *) clang-tidy --quiet "$checks,-clang-analyzer-*" "$1" -- "${cxx[@]}" ;;
  esac
}
server_headers=$("${PG_CONFIG:-pg_config}" --includedir-server)
client_headers=$("${PG_CONFIG:-pg_config}" --includedir)
export server_headers client_headers
export -f tidy

# clang-tidy takes seconds for each file. RK_TIDY_SINCE leaves out those that, with their own headers, are as in
# that commit.
if [[ -n ${RK_TIDY_SINCE:-} ]] && git cat-file -e "$RK_TIDY_SINCE" 2>/dev/null; then
  mapfile -t files < <(printf '%s\n' "${files[@]}" | grep -Fxf <(
    { git diff --name-only "$RK_TIDY_SINCE" && git ls-files --others --exclude-standard; } | sed -E 's/(.*)\.h$/\1.c\n\1.cpp/'))
fi

# One queue, with the quick C files last, keeps every core busy to the end.
{ each '\.cpp$' -n 1 echo && each '\.c$' -n 1 echo; } |
  xargs -r -P "$(nproc)" -I{} bash -c 'tidy "$@"' tidy {} 2>&1 | { grep -v 'warnings\? generated\.$' || true; }

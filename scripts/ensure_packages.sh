#!/bin/sh
# Installs the Debian or Ubuntu packages that the named goals need and that are missing.
# Elsewhere it lists them and stops; RK_SKIP_PACKAGES=1 says that they are there.
set -eu

[ -z "${RK_SKIP_PACKAGES:-}" ] || exit 0

packages_for() {
  case $1 in
    core) echo "g++ make libhwy-dev rapidjson-dev" ;;
    cmake)
      packages_for core
      echo "cmake pkg-config libarchive-dev zlib1g-dev libcli11-dev nlohmann-json3-dev libpq-dev"
      ;;
    demo)
      packages_for cmake
      echo "postgresql-$major postgresql-server-dev-$major python3 python3-psycopg2"
      ;;
    package)
      packages_for demo
      echo "build-essential debhelper postgresql-server-dev-all pkgconf git unzip"
      ;;
    arm64) echo "g++-aarch64-linux-gnu libhwy-dev rapidjson-dev qemu-user python3" ;;
    test)
      packages_for package
      packages_for orms
      echo "libgtest-dev libpg-query-dev libprotobuf-c-dev python3-pytest locales prometheus-sql-exporter publicsuffix"
      echo "chromium chromium-driver python3-selenium bzip2 xz-utils zstd lz4 time pgbouncer"
      echo "prometheus libfaketime lintian man-db zsh python3-pexpect python3-idna"
      for extension in pg-stat-kcache pg-wait-sampling powa pgaudit; do echo "postgresql-$major-$extension"; done
      ;;
    ccache) echo ccache ;;
    orms) echo "python3-django python3-sqlalchemy ruby ruby-activerecord ruby-pg" ;;
    versions)
      packages_for test
      echo "clang-19 lld-19"
      ;;
    fuzz)
      packages_for cmake
      echo "clang libclang-rt-dev python3"
      ;;
    valgrind)
      packages_for test
      echo "valgrind"
      ;;
    bench)
      packages_for demo
      packages_for orms
      echo "libbenchmark-dev libpg-query-dev libvectorscan-dev python3-matplotlib valgrind pgbadger time"
      echo "wamerican publicsuffix"
      ;;
    lint)
      packages_for test
      packages_for bench
      echo "clang-format clang-tidy shellcheck flake8 mypy python3-typeshed"
      command -v npm >/dev/null || echo npm
      ;;
    *) echo "ensure_packages.sh: unknown goal $1" >&2 && exit 2 ;;
  esac
}

as_root() {
  if [ "$(id -u)" -eq 0 ]; then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "Installing packages needs root or sudo." >&2
    exit 1
  fi
}

refreshed=
refresh_package_lists() {
  [ -n "$refreshed" ] || as_root apt-get update -qq
  refreshed=1
}

# pg_config can come from a client package alone, so it only tells which version is meant.
major=$("${PG_CONFIG:-pg_config}" --version 2>/dev/null | sed -n 's/^PostgreSQL \([0-9]*\).*/\1/p')

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
  major=${major:-NN}
  echo "This is not Debian or Ubuntu. Install your system's equivalents of these packages," >&2
  echo "then run the command again with RK_SKIP_PACKAGES=1:" >&2
  for goal; do packages_for "$goal"; done | tr ' ' '\n' | sort -u | sed 's/^/  /' >&2
  exit 1
fi

if [ -z "$major" ]; then
  refresh_package_lists
  major=$(LC_ALL=C apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-\([0-9][0-9]*\)$/\1/p')
fi

wanted=$(for goal; do packages_for "$goal"; done)
missing=
for package in $(echo "$wanted" | tr ' ' '\n' | sort -u); do
  dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing missing packages:$missing"
refresh_package_lists
# shellcheck disable=SC2086 # one word for each package
as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing

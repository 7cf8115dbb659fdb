# Never run on GitHub so far. .ci/run itself is run on Debian 12, hence the container.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container:
      image: debian:12
      # Chromium and parallel queries need more than Docker's 64 MB, and --init reaps stopped servers.
      options: --shm-size=2g --init
    timeout-minutes: 60
    steps:
      # Without git, the checkout is only an archive.
      - run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: mamba-org/setup-micromamba@v2
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

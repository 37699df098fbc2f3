name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: "17"
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v4
        with:
          node-version: "20"
      - name: Make room for PyTorch and the replayed images
        run: sudo rm -rf /usr/local/lib/android /usr/share/dotnet /usr/local/.ghcup
      # The variable is the address of a .tar.gz of the folders that docs/testing.md lists.
      - name: Fetch the test data
        env:
          URL: ${{ vars.TEST_DATA_URL }}
        run: |
          if [ -z "$URL" ]; then
            echo "::warning::TEST_DATA_URL is not set, so the tests on public data sets are skipped."
            echo JEPA4J_TEST_DATA=none >>"$GITHUB_ENV"
          else
            mkdir "$RUNNER_TEMP/data"
            curl --fail --location --silent --show-error "$URL" | tar -xz -C "$RUNNER_TEMP/data"
            echo "JEPA4J_TEST_DATA=$RUNNER_TEMP/data" >>"$GITHUB_ENV"
          fi
      # As root, since the tests make namespaces and mount file systems.
      - name: Build and test
        run: sudo --preserve-env=JAVA_HOME,JEPA4J_TEST_DATA env "PATH=$PATH" JEPA4J_CHROMIUM=/usr/bin/google-chrome .ci/run

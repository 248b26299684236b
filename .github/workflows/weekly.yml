name: Newest dependencies

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  unpinned:
    runs-on: ubuntu-latest
    timeout-minutes: 150
    env:
      CONSTRAINTS: /dev/null  # only the ranges in pyproject.toml apply
      SLOW: "1"  # the tests that every other run skips
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: bash .ci/run
      - run: make pdf STRICT=1

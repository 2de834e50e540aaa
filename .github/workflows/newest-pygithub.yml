# connectors/github/connection.py reaches into PyGithub's internals, so pyproject.toml allows only what was tried.
name: Newest PyGithub

on:
  schedule:
    - cron: "41 5 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  sync:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install -c constraints.txt -e '.[test]'
      - run: python -m pip install --upgrade PyGithub
      - run: python -m pytest -n auto tests/connectors/github tests/monitor/sync tests/end_to_end/test_daemon.py

name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    # The tests use Debian's Prometheus, Alertmanager and Chromium.
    container: python:3.11-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      # To build actionlint.
      - uses: actions/setup-go@v6
        with: {go-version: stable, cache: false}
      # Lint, wheels for other machines, the main job on the lowest versions that we allow, and every test on the pinned ones.
      - run: bash .ci/run

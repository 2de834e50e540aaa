# Copy this to .github/workflows/ in the repository to be released, and set two Actions variables:
#   RELMON_GIT_URL  where to clone relmon from
#   RELMON_GIT_REF  its tag or branch
# A release workflow then has a job with `uses: ./.github/workflows/release-gate.yml` and the
# permissions below, and names that job under `needs`.
name: Release gate

on:
  workflow_call:
  workflow_dispatch:

permissions:
  actions: read
  contents: read
  issues: read
  pull-requests: read

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"

      - name: Install relmon
        env:
          RELMON_GIT_URL: ${{ vars.RELMON_GIT_URL }}
          RELMON_GIT_REF: ${{ vars.RELMON_GIT_REF }}
        run: |
          git clone --depth 1 --branch "${RELMON_GIT_REF:?set this variable}" "${RELMON_GIT_URL:?set this variable}" relmon
          python -m pip install -c relmon/constraints.txt ./relmon

      # With the last run's store, only what has changed since is read.
      - uses: actions/cache/restore@v5
        id: store
        with:
          path: state
          key: relmon-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: relmon-

      - name: Read the history
        env:
          GITHUB_TOKEN: ${{ github.token }}
        run: relmon run --once --repo "$GITHUB_REPOSITORY" --github-url "$GITHUB_API_URL" --state-dir state

      # Also after a failure: a long history can take more than one hour's quota, and the next run goes on.
      - uses: actions/cache/save@v5
        if: ${{ !cancelled() && steps.store.outcome == 'success' }}
        with:
          path: state
          key: ${{ steps.store.outputs.cache-primary-key }}

      # Put your own goals here. The job fails where they are not met (exit 1) or relmon cannot tell (exit 3).
      - name: Decide
        run: >-
          relmon gate "$GITHUB_REPOSITORY" --state-dir state
          --min-reliability 0.8 --horizon 7d --max-residual 10

# Copy this to .github/workflows/ in the repository to be released, and set two Actions variables:
#   RELMON_GIT_URL  where to clone relmon from
#   RELMON_GIT_REF  its tag or branch
# A release workflow then has a job with `uses: ./.github/workflows/release-gate.yml` and the
# permissions below, and names that job under `needs`.
name: Release gate

on:
  workflow_call:
    inputs:
      decide:
        description: Leave this alone. It tells a release workflow that runs on a schedule from the one below.
        type: boolean
        default: true
  workflow_dispatch:
  # Keeps the cache warm. A tag's run can read only the default branch's, which goes after 7 days unused.
  schedule:
    - cron: "23 4 * * *"

permissions:
  contents: read
  issues: read
  pull-requests: read

env:
  DECIDES: ${{ github.event_name != 'schedule' || inputs.decide == true }}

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
        continue-on-error: true
        with:
          path: state
          key: relmon-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: relmon-

      # Commits and CI runs would take most of the quota, and no goal needs them.
      - name: Read the history
        timeout-minutes: 45
        # What a failed sync means for a release is for the gate to say.
        continue-on-error: ${{ env.DECIDES == 'true' }}
        env:
          GITHUB_TOKEN: ${{ github.token }}
        run: |
          cat > relmon.yaml <<SETTINGS
          targets:
            - repo: "$GITHUB_REPOSITORY"
              sources: [issues, releases]
              # Your own bugs, releases, severe and components settings go here.
          SETTINGS
          relmon run --once --config relmon.yaml --github-url "$GITHUB_API_URL" --state-dir state

      # Also after a failure: a long history can take more than one hour's quota, and the next run goes on.
      - uses: actions/cache/save@v5
        if: ${{ !cancelled() && steps.store.outcome == 'success' }}
        continue-on-error: true
        with:
          path: state
          key: ${{ steps.store.outputs.cache-primary-key }}

      # Put your own goals here. The job fails where they are not met (exit 1) or relmon cannot tell (exit 3).
      # For a busy project, try: --slice severe --min-reliability 0.8 --release latest --max-residual 40
      # --max-age outlasts the sync above, and keeps last night's cache from passing a release.
      - name: Decide
        if: ${{ !cancelled() && env.DECIDES == 'true' }}
        run: |
          status=0
          relmon gate "$GITHUB_REPOSITORY" --config relmon.yaml --state-dir state --max-age 1h \
            --min-reliability 0.8 --horizon 7d --max-residual 10 || status=$?
          if [ ! -s "$GITHUB_STEP_SUMMARY" ]; then
            printf '## Release gate: cannot tell\n\nrelmon could not run. The log says why.\n' > "$GITHUB_STEP_SUMMARY"
          fi
          exit "$status"

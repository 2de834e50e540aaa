name: relmon release gate
description: Says whether a release is ready, in the job's summary, and fails the job where it is not.

inputs:
  repository:
    description: The repository to read from GitHub, as OWNER/NAME.
    default: ${{ github.repository }}
  token:
    description: A token that may read its contents, issues and pull requests.
    default: ${{ github.token }}
  clone:
    description: >-
      Judge this folder's code alone, and read nothing from GitHub. Check it out with `fetch-depth: 0`.
      With an empty token or repository, it is the workspace.
    default: ""
  release:
    description: "`next`, `latest`, a release series or a patch. Leave it empty for goals about all bugs."
    default: next
  max-blockers:
    description: The most open blockers that you accept.
    default: ""
  max-latent:
    description: The most latent faults that you accept.
    default: ""
  arguments:
    description: More flags for `relmon gate`, such as `--slice severe --min-reliability 0.8`.
    default: ""
  config:
    description: A settings file in the workspace.
    default: ""
  enforce:
    description: With `false` the answer does not fail the job. An error still does.
    default: "true"

outputs:
  outcome:
    description: "`met`, `not_met` or `cannot_tell`."
    value: ${{ steps.gate.outputs.outcome }}
  reasons:
    description: The reasons, as a JSON list. They can quote anyone's issue, so pass them on through `env`.
    value: ${{ steps.gate.outputs.reasons }}
  json-file:
    description: The path of a file with all that `relmon gate --json` printed.
    value: ${{ steps.gate.outputs.json-file }}

# Inputs reach the scripts through the environment alone, so none can become code.
runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v6
      with:
        python-version: "3.11"
        update-environment: false

    # With -I, nothing in the workspace can stand in for a module.
    - id: install
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        "$PYTHON" -I -m venv "$RUNNER_TEMP/relmon"
        cd "$GITHUB_ACTION_PATH/../.."
        "$RUNNER_TEMP/relmon/bin/python" -I -m pip install --quiet -c constraints.txt .

    # With the last run's store, only what has changed is read. Whoever can open a pull request can read
    # a cache, so another repository's store is not kept.
    - id: store
      if: inputs.clone == '' && inputs.token != '' && inputs.repository == github.repository
      uses: actions/cache/restore@v5
      continue-on-error: true
      with:
        path: ${{ runner.temp }}/relmon-state
        key: relmon-${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: relmon-

    - id: sync
      shell: bash
      env:
        GITHUB_TOKEN: ${{ inputs.token }}
        RELMON_REPOSITORY: ${{ inputs.repository }}
        RELMON_CLONE: ${{ inputs.clone }}
        RELMON_CONFIG: ${{ inputs.config }}
      run: '"$RUNNER_TEMP/relmon/bin/python" -I "$GITHUB_ACTION_PATH/steps.py" sync'

    # Also after a failed sync: a long history can take more than one hour's quota, and the next run goes on.
    - if: steps.store.outcome == 'success'
      uses: actions/cache/save@v5
      continue-on-error: true
      with:
        path: ${{ runner.temp }}/relmon-state
        key: ${{ steps.store.outputs.cache-primary-key }}

    - id: gate
      shell: bash
      env:
        RELMON_TARGET: ${{ steps.sync.outputs.target }}
        RELMON_CONFIG: ${{ inputs.config }}
        RELMON_RELEASE: ${{ inputs.release }}
        RELMON_MAX_BLOCKERS: ${{ inputs.max-blockers }}
        RELMON_MAX_LATENT: ${{ inputs.max-latent }}
        RELMON_ARGUMENTS: ${{ inputs.arguments }}
        RELMON_ENFORCE: ${{ inputs.enforce }}
      run: '"$RUNNER_TEMP/relmon/bin/python" -I "$GITHUB_ACTION_PATH/steps.py" gate'

# Copy this to .github/workflows/ in the repository to be released. In `uses`, name your copy of relmon
# and its tag. docs/deploying.md has the inputs and outputs.
name: Release gate

on:
  pull_request:
    branches: ["release/**"]
  # Also keeps the cache warm: other runs can read the default branch's, which goes after 7 days unused.
  schedule:
    - cron: "23 4 * * *"
  workflow_dispatch:

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    permissions: {contents: read, issues: read, pull-requests: read}
    steps:
      - uses: OWNER/relmon/deploy/action@TAG
        with:
          enforce: ${{ github.event_name != 'schedule' }}

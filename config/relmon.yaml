# yaml-language-server: $schema=schema.json
# The least that relmon needs. Copy it, name your repositories, and start with:
#   relmon run --config relmon.yaml
# The token comes from GITHUB_TOKEN or GH_TOKEN, never from this file.

targets:
  - acme/widget
  - repo: acme/engine
    # Only where bug reports do not have a usual label, such as "bug" or "kind/bug".
    bugs: {also_labels: [broken]}
    # Optional limits of your own, for `relmon gate` and the alerts.
    goals: {release: next, max_latent: 25, max_blockers: 0}

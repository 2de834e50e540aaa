# yaml-language-server: $schema=schema.json
# The least that relmon needs. Copy it, name your repositories, and start with:
#   relmon run --config relmon.yaml
# The token comes from GITHUB_TOKEN or GH_TOKEN, never from this file.

targets:
  - acme/widget
  - repo: acme/engine
    # Only where bug reports do not have a usual label, such as "bug" or "kind/bug".
    bugs: {labels: [crash, "type: defect"]}
    # Goals drive alerts, release advice and `relmon gate`.
    goals: {min_reliability: 0.8, horizon: 1d}

# yaml-language-server: $schema=../../config/schema.json
# The settings that Compose, systemd and Kubernetes start with. config/full.yaml shows every key.
# relmon does not start until there is a target.

targets:
#  - acme/widget
#  - org: acme

web:
  # Where a browser reaches relmon, for the links in alerts. This suits Compose and `kubectl port-forward`.
  external_url: http://localhost:9821
  # config_file: web.yml    # passwords and TLS

# Goals turn on the two goal alerts. A target may set its own.
defaults:
#  goals: {min_reliability: 0.8, horizon: 1d, max_residual: 20}

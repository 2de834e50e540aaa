# kubectl apply -k deploy. It is here, not in kubernetes/, to reach the settings and the dashboards.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: relmon

resources:
  - kubernetes/deployment.yaml
  - kubernetes/network-policy.yaml
  - kubernetes/service.yaml
  - kubernetes/volume-claim.yaml
  # These two need the Prometheus Operator.
  - kubernetes/service-monitor.yaml
  - kubernetes/prometheus-rule.yaml

images:
  # No image is published. Build one, push it, and give its name as newName.
  - name: relmon
    newName: relmon
    # A new tag is what starts an upgrade. Back up first: docs/operating.md has the steps.
    newTag: 0.3.0

labels:
  - pairs:
      app.kubernetes.io/name: relmon
      # kube-prometheus-stack takes only monitors and rules that bear its Helm release's name.
      release: kube-prometheus-stack

configMapGenerator:
  # Its name gains a hash of the content, so new settings restart the pod.
  - name: relmon
    files: [settings/relmon.yaml]
  - name: relmon-dashboards
    files:
      - grafana/dashboards/relmon-fleet.json
      - grafana/dashboards/relmon-repository.json
    options:
      disableNameSuffixHash: true
      # Grafana's dashboard sidecar looks for this label.
      labels: {grafana_dashboard: "1"}

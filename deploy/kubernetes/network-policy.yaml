# Only Prometheus reaches relmon. The probes and `kubectl port-forward` work inside the pod, and need no rule.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: relmon
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: relmon}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: http, protocol: TCP}]
      from:
        # Name your Prometheus's namespace. To share the pages, add an entry for your ingress controller.
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
          podSelector:
            matchLabels: {app.kubernetes.io/name: prometheus}

apiVersion: apps/v1
kind: Deployment
metadata:
  name: relmon
spec:
  # A store has one daemon, so the old pod ends before the new one starts.
  replicas: 1
  strategy: {type: Recreate}
  # The pod is ready once every target has figures, and a first sync can take hours.
  progressDeadlineSeconds: 21600
  selector:
    matchLabels: {app.kubernetes.io/name: relmon}
  template:
    metadata:
      labels: {app.kubernetes.io/name: relmon}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The first process is then the pod's own, which reaps what an interrupted git leaves behind.
      shareProcessNamespace: true
      terminationGracePeriodSeconds: 20
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        # Or each start would open the store to the group again.
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: relmon
          image: relmon
          env:
            - name: GITHUB_TOKEN
              valueFrom:
                secretKeyRef: {name: relmon-github, key: token}
          ports:
            - {name: http, containerPort: 9821}
          # Unlike httpGet, relmon-probe works whether or not the settings turn TLS on.
          # The store is checked before the port opens, which takes a while for a large one.
          startupProbe:
            exec: {command: [relmon-probe, /healthz]}
            periodSeconds: 10
            timeoutSeconds: 10
            failureThreshold: 60
          livenessProbe:
            exec: {command: [relmon-probe, /healthz]}
            periodSeconds: 30
            timeoutSeconds: 10
            failureThreshold: 4
          readinessProbe:
            exec: {command: [relmon-probe, /readyz]}
            periodSeconds: 10
            timeoutSeconds: 10
          resources:
            requests: {cpu: 200m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: settings, mountPath: /etc/relmon, readOnly: true}
            - {name: web, mountPath: /etc/relmon-web, readOnly: true}
            - {name: state, mountPath: /var/lib/relmon}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: settings
          configMap: {name: relmon}
        # For sign-in: web.yml, and any certificates that it names.
        - name: web
          secret: {secretName: relmon-web, optional: true}
        - name: state
          persistentVolumeClaim: {claimName: relmon}
        - name: tmp
          emptyDir: {}

# The volume without the daemon, for `relmon backup` and `relmon restore`. docs/operating.md has the steps.
apiVersion: v1
kind: Pod
metadata:
  name: relmon-maintenance
  namespace: relmon
spec:
  restartPolicy: Never
  automountServiceAccountToken: false
  terminationGracePeriodSeconds: 1
  securityContext:
    runAsNonRoot: true
    runAsUser: 10001
    runAsGroup: 10001
    fsGroup: 10001
    fsGroupChangePolicy: OnRootMismatch
    seccompProfile: {type: RuntimeDefault}
  containers:
    - name: relmon
      image: IMAGE
      command: [sleep, "3600"]
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: {drop: [ALL]}
      volumeMounts:
        - {name: state, mountPath: /var/lib/relmon}
        - {name: tmp, mountPath: /tmp}
  volumes:
    - name: state
      persistentVolumeClaim: {claimName: relmon}
    - name: tmp
      emptyDir: {}

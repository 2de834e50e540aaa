# Use block storage: SQLite's write-ahead log does not work on a network file system.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: relmon
spec:
  accessModes: [ReadWriteOnce]
  resources:
    # The store, a backup, and a clone of each repository whose code is read: up to `code.max_size` each.
    requests: {storage: 20Gi}

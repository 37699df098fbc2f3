# Collections, and the cache of models from the hub.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: jepa4j-data
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 20Gi
---
# Bundles. The service only reads them, and swaps in one that is replaced.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: jepa4j-models
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 20Gi

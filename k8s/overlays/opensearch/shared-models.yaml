# Replicas on several nodes read it, so it needs a storage class such as NFS.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: jepa4j-models
spec:
  accessModes: [ReadWriteMany]

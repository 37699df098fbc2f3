# Put the images here before the Job starts.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: jepa4j-dataset
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 100Gi

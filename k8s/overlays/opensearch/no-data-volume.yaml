$patch: delete
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: jepa4j-data

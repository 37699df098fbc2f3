apiVersion: apps/v1
kind: Deployment
metadata:
  name: jepa4j
spec:
  # The autoscaler owns the number.
  replicas: null
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: jepa4j
              app.kubernetes.io/component: service
      containers:
        - name: service
          env:
            - name: JEPA4J_OPENSEARCH_USER
              valueFrom:
                secretKeyRef: {name: jepa4j-opensearch, key: user}
            - name: JEPA4J_OPENSEARCH_PASSWORD
              valueFrom:
                secretKeyRef: {name: jepa4j-opensearch, key: password}
      volumes:
        - name: data
          persistentVolumeClaim: null
          emptyDir: {}

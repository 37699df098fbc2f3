apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: jepa4j
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: jepa4j}
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}

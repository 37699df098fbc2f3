# One pod at a time. Demanding one that stays would keep a single replica's node from ever being drained.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: jepa4j
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: jepa4j

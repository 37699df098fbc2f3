apiVersion: apps/v1
kind: Deployment
metadata:
  name: jepa4j
spec:
  template:
    spec:
      tolerations:
        - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
      containers:
        - name: service
          # Pictures are decoded on the CPU, which has to keep up.
          resources:
            requests: {cpu: "6", memory: 12Gi}
            limits: {cpu: "6", memory: 12Gi, nvidia.com/gpu: "1"}

apiVersion: batch/v1
kind: Job
metadata:
  name: jepa4j-pretrain
spec:
  backoffLimit: 3
  # A run's folder takes one process at a time.
  podReplacementPolicy: Failed
  podFailurePolicy:
    rules:
      # An evicted pod has saved a checkpoint, and the next one resumes from it.
      - action: Ignore
        onPodConditions:
          - {type: DisruptionTarget, status: "True"}
      # 2 is a mistake in the data or the options, which trying again does not mend.
      - action: FailJob
        onExitCodes: {containerName: trainer, operator: In, values: [2]}
  template:
    spec:
      restartPolicy: Never
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 120
      # A ReadWriteOnce model volume can only be shared on one node.
      affinity:
        podAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels:
                    app.kubernetes.io/name: jepa4j
                    app.kubernetes.io/component: service
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: trainer
          image: jepa4j-trainer:latest
          imagePullPolicy: IfNotPresent
          args: [pretrain, --data=/dataset, --out=/models/photos, --minutes=$(MINUTES), --resume]
          env:
            - {name: MINUTES, value: "60"}
          resources:
            requests: {cpu: "8", memory: 16Gi}
            limits: {cpu: "8", memory: 16Gi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
            - {name: models, mountPath: /models}
            - {name: dataset, mountPath: /dataset, readOnly: true}
      volumes:
        - name: data
          emptyDir: {}
        - name: tmp
          emptyDir: {}
        - name: models
          persistentVolumeClaim:
            claimName: jepa4j-models
        - name: dataset
          persistentVolumeClaim:
            claimName: jepa4j-dataset

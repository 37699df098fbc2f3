# Pretrains on four GPUs, one to a pod, on any nodes. It needs Kubeflow's MPI Operator.
# Put the data in dataset/ on the volume jepa4j-shared. The run goes to runs/photos beside it.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: jepa4j-shared
spec:
  # Every rank reads the data and the checkpoint, so it needs a storage class such as NFS.
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 200Gi
---
apiVersion: kubeflow.org/v2beta1
kind: MPIJob
metadata:
  name: jepa4j-pretrain
spec:
  slotsPerWorker: 1
  sshAuthMountPath: /etc/jepa4j/ssh
  launcherCreationPolicy: WaitForWorkersReady
  runPolicy:
    cleanPodPolicy: Running
    # A rank that fails ends mpirun, and the next launcher resumes from the last checkpoint.
    backoffLimit: 6
  mpiReplicaSpecs:
    Launcher:
      replicas: 1
      restartPolicy: OnFailure
      template:
        spec:
          enableServiceLinks: false
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            fsGroup: 10001
            seccompProfile:
              type: RuntimeDefault
          containers:
            - name: launcher
              image: jepa4j-trainer-cuda:latest
              imagePullPolicy: IfNotPresent
              # One rank for each slot. Bound, it would have a single core to decode on.
              command: [mpirun, --bind-to, none, /app/jepa4j]
              args:
                - pretrain
                - --data=/shared/dataset
                - --out=/shared/runs/photos
                - --device=$(DEVICE)
                - --minutes=$(MINUTES)
                - --resume
              env:
                - {name: DEVICE, value: "cuda:0"}
                - {name: MINUTES, value: "600"}
              resources:
                requests: {cpu: 100m, memory: 256Mi}
                limits: {memory: 256Mi}
              securityContext:
                readOnlyRootFilesystem: true
                allowPrivilegeEscalation: false
                capabilities:
                  drop: [ALL]
              volumeMounts:
                - {name: tmp, mountPath: /tmp}
          volumes:
            - name: tmp
              emptyDir: {}
    Worker:
      replicas: 4
      restartPolicy: OnFailure
      template:
        spec:
          enableServiceLinks: false
          automountServiceAccountToken: false
          tolerations:
            - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            seccompProfile:
              type: RuntimeDefault
          containers:
            # The ranks get this container's variables, so JAVA_OPTS and HF_TOKEN belong here.
            - name: worker
              image: jepa4j-trainer-cuda:latest
              imagePullPolicy: IfNotPresent
              command: [/app/mpi-worker]
              readinessProbe:
                tcpSocket: {port: 2222}
              resources:
                requests: {cpu: "8", memory: 32Gi}
                limits: {cpu: "8", memory: 32Gi, nvidia.com/gpu: "1"}
              securityContext:
                readOnlyRootFilesystem: true
                allowPrivilegeEscalation: false
                capabilities:
                  drop: [ALL]
              volumeMounts:
                - {name: data, mountPath: /data}
                - {name: tmp, mountPath: /tmp}
                - {name: shared, mountPath: /shared}
          volumes:
            - name: data
              emptyDir: {}
            - name: tmp
              emptyDir: {}
            - name: shared
              persistentVolumeClaim:
                claimName: jepa4j-shared

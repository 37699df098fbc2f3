apiVersion: apps/v1
kind: Deployment
metadata:
  name: jepa4j
spec:
  # The embedded store belongs to one process, so the old pod must go before the new one starts.
  replicas: 1
  strategy:
    type: Recreate
  template:
    spec:
      # Otherwise the Service "jepa4j" sets JEPA4J_PORT=tcp://…, which is read as --port.
      enableServiceLinks: false
      automountServiceAccountToken: false
      # The pause before SIGTERM, JEPA4J_REQUEST_SECONDS for the last request, and time to close the store.
      terminationGracePeriodSeconds: 320
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: service
          image: jepa4j-service:latest
          imagePullPolicy: IfNotPresent
          envFrom:
            - configMapRef:
                name: jepa4j
          ports:
            - name: http
              containerPort: 8080
          # The port opens after warm-up. A large model may take up to 15 minutes to download and convert.
          startupProbe:
            httpGet: {path: /q/health/started, port: http}
            periodSeconds: 3
            timeoutSeconds: 3
            failureThreshold: 300
          readinessProbe:
            httpGet: {path: /q/health/ready, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /q/health/live, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          lifecycle:
            # Requests keep arriving until every node has heard that the pod is leaving.
            preStop:
              exec:
                command: [sleep, "5"]
          resources:
            requests: {cpu: "2", memory: 4Gi}
            # The JVM sizes its heap and its threads from these.
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
            - {name: models, mountPath: /models, readOnly: true}
            - {name: keys, mountPath: /etc/jepa4j, readOnly: true}
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: jepa4j-data
        - name: tmp
          emptyDir: {}
        - name: models
          persistentVolumeClaim:
            claimName: jepa4j-models
        - name: keys
          secret:
            secretName: jepa4j-keys

# One replica with the embedded store. It starts once it has its keys:
#   kubectl create secret generic jepa4j-keys --from-literal=keys="$(openssl rand -hex 24)"
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
  - volumes.yaml
labels:
  - pairs:
      app.kubernetes.io/name: jepa4j
      app.kubernetes.io/component: service
    includeSelectors: true
configMapGenerator:
  - name: jepa4j
    literals:
      # Your own bundles go on the model volume: JEPA4J_MODEL=photos=/models/photos
      - JEPA4J_MODEL=/app/models/starter-photos,/app/models/starter-mri,/app/models/starter-text
      - JEPA4J_API_KEY_FILE=/etc/jepa4j/keys
      - JEPA4J_LOG_FORMAT=json
      - JEPA4J_REQUEST_SECONDS=300

# Stateless replicas that share their collections in OpenSearch. Beside jepa4j-keys, they need:
#   kubectl create secret generic jepa4j-opensearch --from-literal=user=… --from-literal=password=…
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../base
  - autoscaler.yaml
configMapGenerator:
  - name: jepa4j
    behavior: merge
    literals:
      - JEPA4J_OPENSEARCH=https://opensearch:9200
patches:
  - path: deployment.yaml
  - path: shared-models.yaml
  - path: no-data-volume.yaml

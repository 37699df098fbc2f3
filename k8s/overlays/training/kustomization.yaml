# Pretrains on the volume jepa4j-dataset, into /models/photos on the service's model volume.
# It holds no part of the service, so it can be applied beside the base or any other overlay.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - job.yaml
  - dataset.yaml
labels:
  - pairs:
      app.kubernetes.io/name: jepa4j
      app.kubernetes.io/component: trainer
    includeTemplates: true

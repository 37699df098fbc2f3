# The base on one NVIDIA GPU. The cluster needs NVIDIA's device plugin, and a driver for CUDA 12.8.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../base
images:
  - name: jepa4j-service
    newName: jepa4j-service-cuda
patches:
  - path: deployment.yaml

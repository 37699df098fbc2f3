apiVersion: v1
kind: Service
metadata:
  name: jepa4j
spec:
  ports:
    - name: http
      port: 80
      targetPort: http

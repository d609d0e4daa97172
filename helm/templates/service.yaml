apiVersion: v1
kind: Service
metadata:
  name: {{ include "spsr.name" . }}
  labels:
    {{- include "spsr.labels" . | nindent 4 }}
spec:
  selector:
    {{- include "spsr.selector" . | nindent 4 }}
    app.kubernetes.io/component: api
  ports:
    - {name: http, port: 8080, targetPort: http}

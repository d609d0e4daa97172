{{- with .Values.ingress }}
{{- if .enabled }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{ include "spsr.name" $ }}
  labels:
    {{- include "spsr.labels" $ | nindent 4 }}
  annotations: {{ toJson .annotations }}
spec:
  ingressClassName: {{ .className }}
  {{- if .tlsSecret }}
  tls:
    - hosts: [{{ .host | quote }}]
      secretName: {{ .tlsSecret }}
  {{- end }}
  rules:
    - host: {{ required "Set ingress.host to the service's public name." .host | quote }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: {{ include "spsr.name" $ }}
                port: {name: http}
{{- end }}
{{- end }}

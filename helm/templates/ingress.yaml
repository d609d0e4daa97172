{{- with .Values.ingress }}
{{- if .enabled }}
{{- if not (or .tlsSecret (eq (toString .tlsEndsElsewhere) "true")) }}
{{- fail "Set ingress.tlsSecret, or ingress.tlsEndsElsewhere=true if TLS ends before the Ingress." }}
{{- end }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{ include "spsr.name" $ }}
  labels:
    {{- include "spsr.labels" $ | nindent 4 }}
  annotations: {{ toJson .annotations }}
spec:
  {{- if .className }}
  ingressClassName: {{ .className | quote }}
  {{- end }}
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

{{- with .Values.httpRoute }}
{{- if .enabled }}
{{- if not (or .httpsListener (eq (toString .tlsEndsElsewhere) "true")) }}
{{- fail "Set httpRoute.httpsListener, or httpRoute.tlsEndsElsewhere=true if TLS ends before the Gateway." }}
{{- end }}
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: {{ include "spsr.name" $ }}
  labels:
    {{- include "spsr.labels" $ | nindent 4 }}
spec:
  parentRefs:
    - name: {{ required "Set httpRoute.gateway to the Gateway's name." .gateway | quote }}
      namespace: {{ .gatewayNamespace | default $.Release.Namespace | quote }}
      {{- if .httpsListener }}
      sectionName: {{ .httpsListener | quote }}
      {{- end }}
  hostnames: [{{ required "Set httpRoute.host to the service's public name." .host | quote }}]
  rules:
    - backendRefs:
        - {name: {{ include "spsr.name" $ }}, port: 8080}
      timeouts: {request: {{ .timeout | quote }}}
{{- end }}
{{- end }}

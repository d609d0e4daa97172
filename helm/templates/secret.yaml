{{- if not .Values.secrets.existingSecret }}
apiVersion: v1
kind: Secret
metadata:
  name: {{ include "spsr.name" . }}
  labels:
    {{- include "spsr.labels" . | nindent 4 }}
data:
  {{- range $key, $value := omit .Values.secrets "existingSecret" }}
  {{ $key }}: {{ ternary $value (toJson $value) (kindIs "string" $value) | b64enc | quote }}
  {{- end }}
{{- end }}

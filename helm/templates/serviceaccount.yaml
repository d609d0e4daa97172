apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ include "spsr.name" . }}
  labels:
    {{- include "spsr.labels" . | nindent 4 }}
  annotations: {{ toJson .Values.serviceAccount.annotations }}

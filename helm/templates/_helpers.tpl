{{- define "spsr.name" -}}
{{- ternary .Release.Name (printf "%s-spsr" .Release.Name) (contains "spsr" .Release.Name) | trunc 50 | trimSuffix "-" -}}
{{- end -}}

{{- define "spsr.selector" -}}
app.kubernetes.io/name: spsr
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "spsr.labels" -}}
{{ include "spsr.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end -}}

{{/* Nine tenths of a volume's size, in bytes. A pod that passes the size itself is evicted. */}}
{{- define "spsr.scratchBudget" -}}
{{- $size := ternary . (toJson .) (kindIs "string" .) -}}
{{- $units := dict "" 1 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "Ki" 1024 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776 -}}
{{- $number := regexFind "^[0-9.]+" $size -}}
{{- $unit := get $units (trimPrefix $number $size) | required "api.scratchSize must be a size such as 20Gi" -}}
{{- printf "%dB" (mulf $number $unit 0.9 | int64) -}}
{{- end -}}

{{/* The environment of one role, given as (list $ "api"). An entry of .Values.env wins over the chart's own. */}}
{{- define "spsr.env" -}}
{{- $ := first . -}}
{{- $role := last . -}}
{{- $v := $.Values -}}
{{- $plain := dict
  "SERVER_ADDRESS" "0.0.0.0"
  "MANAGEMENT_SERVER_PORT" 8081
  "SPSR_JAVA_OPTS" (get $v $role).javaOptions
  "SPRING_DATASOURCE_URL" $v.database.url
  "SPRING_DATASOURCE_USERNAME" $v.database.username
  "SPRING_RABBITMQ_HOST" $v.rabbitmq.host
  "SPRING_RABBITMQ_PORT" $v.rabbitmq.port
  "SPRING_RABBITMQ_USERNAME" $v.rabbitmq.username
  "SPSR_S3_BUCKET" $v.s3.bucket
  "SPSR_S3_ENDPOINT" $v.s3.endpoint
  "SPSR_S3_REGION" $v.s3.region
  "SPSR_S3_USE_ROLE" $v.s3.useRole -}}
{{- $secret := dict
  "SPRING_DATASOURCE_PASSWORD" "databasePassword"
  "SPRING_RABBITMQ_PASSWORD" "rabbitmqPassword"
  "SPSR_S3_ACCESS_KEY" "s3AccessKey"
  "SPSR_S3_SECRET_KEY" "s3SecretKey" -}}
{{- if eq $role "api" -}}
  {{- $_ := set $plain "SERVER_PORT" 8080 -}}
  {{- $_ = set $plain "SPSR_AUTH_ALLOW_ANONYMOUS" $v.auth.allowAnonymous -}}
  {{- $_ = set $plain "SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_ISSUER_URI" $v.auth.oidcIssuerUri -}}
  {{- $_ = set $plain "SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_AUDIENCES" $v.auth.oidcAudience -}}
  {{- $_ = set $plain "SPSR_SCRATCH_SIZE" (include "spsr.scratchBudget" $v.api.scratchSize) -}}
  {{- $_ = set $secret "SPSR_AUTH_TOKENS" "apiTokens" -}}
{{- else -}}
  {{- $seconds := max 1 (sub $v.worker.terminationGracePeriodSeconds 30) -}}
  {{- $_ := set $plain "SPSR_WORKER_SHUTDOWN_TIMEOUT" (printf "%ds" $seconds) -}}
{{- end -}}
{{- range $name, $value := $v.env -}}
  {{- $_ := set $plain $name $value -}}
  {{- $_ = unset $secret $name -}}
{{- end -}}
{{- if and $plain.SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_ISSUER_URI (not $plain.SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_AUDIENCES) -}}
  {{- fail "Set auth.oidcAudience, or a token that the provider gave for any other service would be accepted." -}}
{{- end -}}
{{- range $name, $value := $plain -}}
{{- /* toString would write a million as 1e+06. */ -}}
{{- $text := ternary $value (toJson $value) (kindIs "string" $value) -}}
{{- if $text }}
- name: {{ $name }}
  value: {{ $text | quote }}
{{- end -}}
{{- end -}}
{{- range $name, $key := $secret }}
- name: {{ $name }}
  valueFrom:
    secretKeyRef:
      name: {{ $v.secrets.existingSecret | default (include "spsr.name" $) }}
      key: {{ $key }}
      optional: {{ not (hasSuffix "Password" $key) }}
{{- end -}}
{{- end -}}

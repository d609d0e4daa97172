# Build the Dockerfile, and push the image where the cluster can pull it.
image:
  repository: spsr
  tag: ""  # the chart's appVersion
  pullPolicy: IfNotPresent
  pullSecrets: []

database:
  url: jdbc:postgresql://postgres:5432/spsr
  username: spsr
rabbitmq:
  host: rabbitmq
  port: 5672
  username: spsr
s3:
  bucket: spsr
  endpoint: ""  # empty for Amazon's own
  region: us-east-1
  useRole: false  # the service account's role, in place of the two keys

# The API does not start without secrets.apiTokens or one of these.
auth:
  oidcIssuerUri: ""
  oidcAudience: ""  # needed with an issuer
  allowAnonymous: false

secrets:
  # A Secret of your own, with the five keys below. The last three may be left out where they are not needed.
  existingSecret: ""
  databasePassword: ""
  rabbitmqPassword: ""
  s3AccessKey: ""
  s3SecretKey: ""
  apiTokens: ""  # USER:TOKEN,USER:TOKEN

# Any other setting of docs/operations.md, such as SPSR_RETENTION: 30d.
env: {}

serviceAccount:
  annotations: {}

api:
  replicas: 2
  javaOptions: -XX:MaxRAMPercentage=65
  resources:
    requests: {cpu: 500m, memory: 1536Mi}
    limits: {memory: 1536Mi}
  scratchSize: 20Gi  # holds the uploads in progress; past nine tenths of it, an upload gets 503
  terminationGracePeriodSeconds: 45
  nodeSelector: {}
  tolerations: []
  affinity: {}

worker:
  replicas: 2
  javaOptions: ""
  # A job uses as many cores as the limit allows. This memory is enough for nside 2048.
  resources:
    requests: {cpu: "4", memory: 8Gi}
    limits: {cpu: "4", memory: 8Gi}
  scratchSize: 20Gi  # holds one job's inputs, checkpoint and results
  # A stopping worker gets all but 30 s of this to store a checkpoint.
  terminationGracePeriodSeconds: 150
  # A worker is idle or uses all its cores, so this adds workers until some are idle.
  autoscaling:
    enabled: false
    minReplicas: 1
    maxReplicas: 20
    targetCpuPercent: 60
  nodeSelector: {}
  tolerations: []
  affinity: {}

serviceMonitor:
  enabled: false
  interval: 5s
  labels: {}

# The way in from outside is an Ingress or a Gateway API route. Tokens must not cross a network in the clear, so each
# needs TLS, or tlsEndsElsewhere where a load balancer before it holds the certificate.
ingress:
  enabled: false
  className: ""  # empty for the cluster's default class
  host: ""
  tlsSecret: ""
  tlsEndsElsewhere: false
  # Have your controller redirect HTTP to HTTPS, stream bodies of over 4 GiB, and wait over 5 minutes for an answer.
  annotations: {}

httpRoute:
  enabled: false
  host: ""
  gateway: ""
  gatewayNamespace: ""  # empty for this release's
  httpsListener: ""  # the name of the Gateway's listener that ends TLS; the route joins no other
  tlsEndsElsewhere: false  # with no httpsListener, join every listener
  timeout: 1h  # for a whole request, such as the upload of a large map

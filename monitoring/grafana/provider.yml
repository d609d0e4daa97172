apiVersion: 1
providers:
  - name: SPSR
    type: file
    options: {path: /etc/dashboards}

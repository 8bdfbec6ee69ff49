apiVersion: 1
providers:
  - {name: rangr, type: file, options: {path: /etc/grafana/rangr/dashboards}}

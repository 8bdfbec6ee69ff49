global:
  scrape_interval: 5s
  evaluation_interval: 15s
rule_files:
  - alerts.yaml
  - "*.rules.yaml"
scrape_configs:
  - job_name: rangr
    dns_sd_configs:
      - {names: [rangr.rangr-system.svc.cluster.local], type: A, port: 8080, refresh_interval: 10s}
      - {names: [rangr.rangr-system.svc.cluster.local], type: AAAA, port: 8080, refresh_interval: 10s}

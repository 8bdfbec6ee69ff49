# Made-up sessions for examples/day, in place of an exporter's. A day lasts 240 s.
groups:
  - name: day
    interval: 1s
    rules:
      - record: day_hour
        expr: vector(time() % 240 / 10)
      # The harbour works by day, and the stadium fills in the evening.
      - record: day_load
        labels: {baseStation: harbour}
        expr: clamp_min(sin((day_hour - 5) / 14 * pi()), 0)
      - record: day_load
        labels: {baseStation: stadium}
        expr: exp(-((day_hour - 19) / 2.5) ^ 2)
      - record: edge_sessions
        labels: {app: ar}
        expr: round(3 + 27 * day_load)
      - record: edge_sessions
        labels: {app: video}
        expr: round(2 + 20 * day_load)

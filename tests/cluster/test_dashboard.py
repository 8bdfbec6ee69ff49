"""Every query of the dashboard and of the alerts, on a real Prometheus that scrapes the operator."""

import json
import re

from hack.processes import wait_until
from hack.services import LocalPrometheus
from tests.networks import QUICKSTART, ROOT, batch, demand, read_objects


def test_every_panel_has_data_and_every_alert_its_metrics(operator, new_network, tmp_path):
    prometheus = LocalPrometheus(tmp_path, [operator.address])
    try:
        network = new_network(read_objects(QUICKSTART))
        wait_until(lambda: prometheus.query("rangr_solve_duration_seconds_count"), "a first scrape")
        network.put([batch(demand("more", "harbour", "ar", "10m"), name="more")])
        panels = json.loads((ROOT / "deploy" / "grafana" / "dashboard.json").read_text())["panels"]
        queries = [target["expr"] for panel in panels for target in panel["targets"]]
        alerts = read_objects(ROOT / "deploy" / "prometheus" / "alerts.yaml")[0]["groups"][0]["rules"]
        queries += {name for alert in alerts for name in re.findall(r"rangr_\w+", alert["expr"])}
        assert len(queries) > len(panels) > 10
        for query in queries:
            query = query.replace("$network", network.namespace).replace("$__rate_interval", "1m")
            assert wait_until(lambda query=query: prometheus.query(query), query)
    finally:
        prometheus.stop()

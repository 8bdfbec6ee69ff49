"""The Grafana dashboard, built with the Foundation SDK."""

from typing import NamedTuple

from grafana_foundation_sdk.builders import common, dashboard, prometheus, stat, timeseries
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models.common import BigValueColorMode, LineInterpolation, StackingMode
from grafana_foundation_sdk.models.dashboard import DataSourceRef, VariableRefresh

_SOURCE = DataSourceRef(type_val="prometheus", uid="${datasource}")
_HERE = 'network="$network"'


def _max(metric: str, by: str = "network", also: str = "") -> str:
    """Returns a query for a gauge. Around a failover both replicas may have a recent sample, so it takes the max."""
    return f"max by ({by}) ({metric}{{{_HERE}{also}}})"


def _mean_seconds(histogram: str) -> str:
    total, number = (f"sum(increase({histogram}_{part}{{{_HERE}}}[$__rate_interval]))" for part in ("sum", "count"))
    return f"{total} / ({number} > 0)"


def _of_counter(function: str, counter: str, by: str) -> str:
    return f"sum by ({by}) ({function}({counter}{{{_HERE}}}[$__rate_interval]))"


class Panel(NamedTuple):
    title: str
    queries: dict[str, str]
    """The query for each legend."""
    unit: str = "short"
    stacked: bool = False


def _fullest_oens(resource: str) -> dict[str, str]:
    utilisation = _max("rangr_oen_utilisation_ratio", "oen", f',resource="{resource}"')
    return {"{{oen}}": f"topk(10, {utilisation})"}


_SERVED = f"""sum({_max("rangr_demands", "outcome", ',outcome!="Rejected"')})"""
_MONEY = {name.replace("_", " "): _max(f"rangr_{name}") for name in ("revenue", "offload_cost", "operating_cost")}
_DEMAND = {
    "measured sessions": f"sum({_max('rangr_measured_sessions', 'batch')})",
    "demand planned for": f"sum({_max('rangr_demands', 'outcome')})",
    "served": _SERVED,
}
_STEERING = {
    "SMF profiles": _max("rangr_smf_profiles"),
    "draining workloads": _max("rangr_draining_workloads"),
    "batches with stale counts": f"sum({_max('rangr_counts_stale', 'batch')})",
}
_STATS = [
    Panel("Profit", {"profit": _max("rangr_profit")}),
    Panel("Gap to the bound", {"gap": _max("rangr_profit_gap_ratio")}, "percentunit"),
    Panel("Demands served", {"served": _SERVED}),
    Panel("Demands rejected", {"rejected": _max("rangr_demands", also=',outcome="Rejected"')}),
    Panel("OENs on", {"on": f"sum({_max('rangr_oen_active', 'oen')})"}),
    Panel("Ready", {"ready": _max("rangr_network_ready")}, "bool_yes_no"),
]
_SERIES = [
    Panel(
        "Profit against its bound", {"profit": _max("rangr_profit"), "upper bound": _max("rangr_profit_upper_bound")}
    ),
    Panel("Revenue and costs", _MONEY),
    Panel("Demand against what is served", _DEMAND),
    Panel("Steering and measuring", _STEERING),
    Panel("Demands by outcome", {"{{outcome}}": _max("rangr_demands", "outcome")}, stacked=True),
    Panel("Rejections by reason", {"{{reason}}": _max("rangr_rejected_demands", "reason")}, stacked=True),
    Panel("UPF replicas", {"{{oen}}": _max("rangr_upf_replicas", "oen")}, stacked=True),
    Panel("CPU of the fullest OENs", _fullest_oens("cpu"), "percentunit"),
    Panel("UPF bandwidth of the fullest OENs", _fullest_oens("upf"), "percentunit"),
    Panel("Fullest links", {"{{link}}": f"topk(10, {_max('rangr_link_utilisation_ratio', 'link')})"}, "percentunit"),
    Panel("Moves a minute", {"{{change}}": f"60 * {_of_counter('rate', 'rangr_moves_total', 'change')}"}),
    Panel("Solve time", {"solve": _mean_seconds("rangr_solve_duration_seconds")}, "s"),
    Panel("Time of a reconcile", {"reconcile": _mean_seconds("rangr_reconcile_duration_seconds")}, "s"),
    Panel("Failed reconciles", {"{{stage}}": _of_counter("increase", "rangr_errors_total", "stage")}),
]


def _targets(panel: Panel) -> list[prometheus.Dataquery]:
    return [
        prometheus.Dataquery().expr(query).legend_format(legend).ref_id(chr(ord("A") + index))
        for index, (legend, query) in enumerate(panel.queries.items())
    ]


def dashboard_json() -> str:
    networks = dashboard.QueryVariable("network").datasource(_SOURCE).query("label_values(rangr_profit, network)")
    board = (
        dashboard.Dashboard("RanGr")
        .uid("rangr")
        .refresh("10s")
        .time("now-1h", "now")
        .with_variable(dashboard.DatasourceVariable("datasource").type("prometheus"))
        .with_variable(networks.refresh(VariableRefresh.ON_TIME_RANGE_CHANGED))
    )
    for number, panel in enumerate([*_STATS, *_SERIES], start=1):
        drawn: stat.Panel | timeseries.Panel
        if panel in _STATS:
            last = common.ReduceDataOptions().calcs(["lastNotNull"])
            drawn = stat.Panel().span(4).height(4).color_mode(BigValueColorMode.NONE).reduce_options(last)
        else:
            stacking = common.StackingConfig().mode(StackingMode.NORMAL if panel.stacked else StackingMode.NONE)
            opacity = 40 if panel.stacked else 0
            drawn = timeseries.Panel().span(8).height(8).min(0).stacking(stacking).fill_opacity(opacity)
            drawn.line_interpolation(LineInterpolation.STEP_AFTER).legend(common.VizLegendOptions().show_legend(True))
        for target in _targets(panel):
            drawn.with_target(target)
        board.with_panel(drawn.id(number).title(panel.title).unit(panel.unit).datasource(_SOURCE))
    return JSONEncoder(sort_keys=True, indent=1).encode(board.build()) + "\n"

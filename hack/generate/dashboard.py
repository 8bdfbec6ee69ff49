"""The Grafana dashboard, built with the Foundation SDK."""

from typing import NamedTuple

from grafana_foundation_sdk.builders import common, dashboard, prometheus, stat, timeseries
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models.common import BigValueColorMode, LineInterpolation, StackingMode
from grafana_foundation_sdk.models.dashboard import DataSourceRef, VariableRefresh

_SOURCE = DataSourceRef(type_val="prometheus", uid="${datasource}")
_HERE = 'network="$network"'


def _now(metric: str, by: str = "network", also: str = "") -> str:
    """Around a failover both replicas may have a recent sample, so series are merged by max."""
    return f"max by ({by}) ({metric}{{{_HERE}{also}}})"


def _mean_seconds(histogram: str) -> str:
    total, number = (f"sum(increase({histogram}_{part}{{{_HERE}}}[$__rate_interval]))" for part in ("sum", "count"))
    return f"{total} / ({number} > 0)"


class Panel(NamedTuple):
    title: str
    unit: str
    queries: dict[str, str]
    """By legend."""
    stacked: bool = False


_SERVED = f"""sum({_now("rangr_demands", "outcome", ',outcome!="Rejected"')})"""
_STATS = [
    Panel("Profit", "short", {"profit": _now("rangr_profit")}),
    Panel("Gap to the bound", "percentunit", {"gap": _now("rangr_profit_gap_ratio")}),
    Panel("Demands served", "short", {"served": _SERVED}),
    Panel("Demands rejected", "short", {"rejected": _now("rangr_demands", also=',outcome="Rejected"')}),
    Panel("OENs on", "short", {"on": f"sum({_now('rangr_oen_active', 'oen')})"}),
    Panel("Ready", "bool_yes_no", {"ready": _now("rangr_network_ready")}),
]
_SERIES = [
    Panel(
        "Profit against its bound",
        "short",
        {"profit": _now("rangr_profit"), "upper bound": _now("rangr_profit_upper_bound")},
    ),
    Panel(
        "Revenue and costs",
        "short",
        {name.replace("_", " "): _now(f"rangr_{name}") for name in ("revenue", "offload_cost", "operating_cost")},
    ),
    Panel(
        "Demand against what is served",
        "short",
        {
            "measured sessions": f"sum({_now('rangr_measured_sessions', 'batch')})",
            "demand planned for": f"sum({_now('rangr_demands', 'outcome')})",
            "served": _SERVED,
        },
    ),
    Panel(
        "Steering and measuring",
        "short",
        {
            "SMF profiles": _now("rangr_smf_profiles"),
            "draining workloads": _now("rangr_draining_workloads"),
            "batches with stale counts": f"sum({_now('rangr_counts_stale', 'batch')})",
        },
    ),
    Panel("Demands by outcome", "short", {"{{outcome}}": _now("rangr_demands", "outcome")}, stacked=True),
    Panel("Rejections by reason", "short", {"{{reason}}": _now("rangr_rejected_demands", "reason")}, stacked=True),
    Panel("UPF replicas", "short", {"{{oen}}": _now("rangr_upf_replicas", "oen")}, stacked=True),
    *(
        Panel(
            f"{title} of the fullest OENs",
            "percentunit",
            {"{{oen}}": f"topk(10, {_now('rangr_oen_utilisation_ratio', 'oen', label)})"},
        )
        for title, label in (("CPU", ',resource="cpu"'), ("UPF bandwidth", ',resource="upf"'))
    ),
    Panel("Fullest links", "percentunit", {"{{link}}": f"topk(10, {_now('rangr_link_utilisation_ratio', 'link')})"}),
    Panel(
        "Moves a minute",
        "short",
        {"{{change}}": f"60 * sum by (change) (rate(rangr_moves_total{{{_HERE}}}[$__rate_interval]))"},
    ),
    Panel("Solve time", "s", {"solve": _mean_seconds("rangr_solve_duration_seconds")}),
    Panel("Time of a pass", "s", {"pass": _mean_seconds("rangr_reconcile_duration_seconds")}),
    Panel(
        "Failed passes",
        "short",
        {"{{stage}}": f"sum by (stage) (increase(rangr_errors_total{{{_HERE}}}[$__rate_interval]))"},
    ),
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
            drawn = (
                timeseries.Panel().span(8).height(8).min(0).stacking(stacking).fill_opacity(40 if panel.stacked else 0)
            )
            drawn.line_interpolation(LineInterpolation.STEP_AFTER).legend(common.VizLegendOptions().show_legend(True))
        for target in _targets(panel):
            drawn.with_target(target)
        board.with_panel(drawn.id(number).title(panel.title).unit(panel.unit).datasource(_SOURCE))
    return JSONEncoder(sort_keys=True, indent=1).encode(board.build()) + "\n"

"""Prints a plan as tables, for `rangr plan` and `status`."""

from collections.abc import Iterator, Sequence

from rich.table import Table
from rich.text import Text

from rangr.analysis.reports.terminal import show, table
from rangr.base.json_models import Json
from rangr.base.reasons import MEANINGS
from rangr.base.units import format_money
from rangr.model.accounting.usage import ALWAYS_SHOWN

_BUSY_PERCENT = 90
_MOST_LIMITS = 10
_MOST_ROWS = 40
_OUTCOMES = ("local", "offloaded", "rejected")


def print_summary(summary: Json) -> None:
    rejections = [(reason, f"{count:,}", MEANINGS.get(reason, "")) for reason, count in summary["rejections"].items()]
    links = [
        (f"{arc['from']} -> {arc['to']}", f"{arc['load']} of {arc['bandwidth']}", _percent(arc["percent"]))
        for arc in summary["fullestLinks"]
    ]
    limits = [(limit["message"], f"{limit['demands']:,}") for limit in summary["limits"][:_MOST_LIMITS]]
    quotas = [
        (quota["name"], quota["resource"], f"{quota['used']} of {quota['capacity']}", _percent(quota["percent"]))
        for quota in summary["quotas"]
    ]
    show(
        _headline(summary),
        _nodes(summary["nodes"]),
        table(("QUOTA", "RESOURCE", "TAKEN", ">USE"), quotas) if quotas else None,
        table(("FULLEST LINKS", "LOAD", ">USE"), links) if links else None,
        table(("REJECTED FOR", ">DEMANDS", ""), rejections) if rejections else None,
        table(("STOPPED BY", ">DEMANDS"), limits) if limits else None,
        *_steering(summary.get("steering", {})),
        *_measured(summary.get("measured", [])),
    )


def _steering(steering: Json) -> Iterator[Table | str]:
    rows = [
        (row["tac"], row["dnn"], row.get("oen", "(refused)"), *(f"{row[outcome]:,}" for outcome in _OUTCOMES))
        for row in steering.get("table", ())
    ]
    yield from _first_rows((">TAC", "DNN", "STEERED TO", *(f">{outcome.upper()}" for outcome in _OUTCOMES)), rows)
    drains = [(drain["workload"], drain["size"]) for drain in steering.get("draining", ())]
    yield from _first_rows(("DRAINING", "KEEPS"), drains)
    yield from _first_rows(("NOT ENFORCED BY THE CORE",), [(text,) for text in steering.get("notEnforced", ())])


def _measured(counts: list[Json]) -> Iterator[Table | str]:
    largest_first = sorted(counts, key=lambda row: -row["count"])
    rows = [(f"{row['batch']}/{row['demand']}", f"{row['count']:,}", f"{row['least']:,}") for row in largest_first]
    return _first_rows(("MEASURED DEMAND", ">COUNT", ">AT LEAST"), rows)


def _first_rows(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> Iterator[Table | str]:
    if rows:
        yield table(headers, rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        yield f"... and {len(rows) - _MOST_ROWS:,} more, which `status -o json` lists."


def _headline(summary: Json) -> Text:
    money = {name: format_money(summary[name]) for name in ("profit", "revenue", "offloadCost", "operatingCost")}
    demands = summary["demands"]
    terms = f" = revenue {money['revenue']} - offloading {money['offloadCost']} - operating {money['operatingCost']}"
    text = Text.assemble(("Profit   ", "bold"), (money["profit"], "bold green"), terms)
    lines = {"Demands": ", ".join(f"{number:,} {outcome}" for outcome, number in demands.items())}
    if "upperBound" in summary:
        lines["Gap"] = f"{summary['gapPercent']:.2f}%: no plan earns more than {format_money(summary['upperBound'])}"
    if "changes" in summary:
        lines["Changes"] = ", ".join(f"{number:,} {change}" for change, number in summary["changes"].items())
    if "algorithm" in summary:
        seconds = f" in {summary['solveSeconds'] * 1000:,.0f} ms" if summary.get("solveSeconds") else ""
        proof = ", not proven optimal" if summary["algorithm"] == "exact" else ""
        if summary.get("provenOptimal"):
            proof = ", proven optimal" + (" given the penalties for change" if summary.get("gapPercent") else "")
        lines["Solver"] = f"{summary['algorithm']}{seconds}{proof}"
    for label, line in lines.items():
        text.append(f"\n{label:9}", "bold").append(line)
    return text


def _nodes(nodes: list[Json]) -> Table | None:
    rows = []
    extras = sorted({resource for node in nodes for resource in node["resources"]})
    for node in nodes:
        if node["active"]:
            apps = ", ".join(f"{app['name']} ({app['cpu']})" for app in node["apps"]) or "-"
            uses = [_percent(node[resource]["percent"]) for resource in ALWAYS_SHOWN]
            limited = node["resources"]
            uses += [_percent(limited[name]["percent"]) if name in limited else Text("-") for name in extras]
            rows.append((node["name"], "on", node["upfReplicas"], f"{node['anchored']:,}", *uses, apps))
        else:
            rows.append((node["name"], Text("off" if node["usable"] else "unavailable", "dim")))
    headers = ("OEN", "STATE", ">UPFS", ">DEMANDS", *(f">{name.upper()}" for name in (*ALWAYS_SHOWN, *extras)))
    return table((*headers, "APPS (CPU)"), rows) if rows else None


def _percent(value: float) -> Text:
    return Text(f"{value:.0f}%", "yellow" if value >= _BUSY_PERCENT else "")

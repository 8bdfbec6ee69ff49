"""Prints the answers of `explain`, `diff` and `advise` for people."""

from rich.text import Text

from rangr.analysis.reports.terminal import show, table
from rangr.base.json_models import Json
from rangr.base.units import format_money

_MOST_ROWS = 20


def print_explanation(answer: Json) -> None:
    offloading = f"offloadCost {format_money(answer['offloadCost'])}" if "offloadCost" in answer else "never offloaded"
    heading = Text.assemble(
        (f"{answer['batch']}/{answer['demand']}", "bold"),
        f": {answer['count']:,} x {answer['app']} at bs/{answer['baseStation']}\n",
        f"Each needs {answer['cpu']} CPU and {answer['bandwidth']} within {answer['maxLatency']}; ",
        f"utility {format_money(answer['utility'])}, {offloading}",
    )
    if answer.get("measured"):
        heading.append("\nThe count is measured, by its batch's countsFrom")
    if key := answer.get("steeredBy"):
        heading.append(f"\nIt shares one anchor with all demands of tracking area {key['tac']} and DNN {key['dnn']}")
    entries = [(f"{entry['count']:,}", entry["outcome"], _where_or_why(entry)) for entry in answer["assignments"]]
    candidates = []
    for candidate in answer.get("candidates", ()):
        purpose = " (to offload)" if candidate["outcome"] == "Offloaded" else ""
        candidates.append(f"{candidate['oen']}{purpose}: {'; '.join(candidate['obstacles']) or 'it would fit'}")
    show(
        heading,
        table((">COUNT", "OUTCOME", "WHERE OR WHY"), entries),
        _listed("What stops one more, on each OEN:", candidates),
        _smallest_change(answer["smallestChange"]) if "smallestChange" in answer else None,
    )


def _where_or_why(entry: Json) -> str:
    if "path" in entry:
        return f"{' -> '.join(entry['path'])} in {entry['latency']}"
    return f"{entry['reason']}: {entry['meaning']}"


def _smallest_change(change: Json) -> Text | None:
    where = f"on {change['oen']}" if change["outcome"] == "Local" else f"offloaded from {change['oen']}"
    lines = [line for edit in change["edits"] for line in (edit["text"], f"  {edit['command']}")]
    return _listed(f"The smallest change that makes it fit, {where}:", lines)


def print_diff(answer: Json) -> None:
    if not answer["differs"]:
        print("Nothing would change.")
        return
    profit = answer["profit"]
    change = ("+" if profit["change"] >= 0 else "") + format_money(profit["change"])
    heading = Text.assemble(
        ("Profit   ", "bold"),
        f"{format_money(profit['before'])} -> {format_money(profit['after'])} (",
        (change, "green" if profit["change"] >= 0 else "red"),
        (")\n", ""),
        ("Demands  ", "bold"),
        ", ".join(f"{number:,} {name}" for name, number in answer["changes"].items()),
    )
    demands = [f"{row['batch']}/{row['demand']}: {row['before']} -> {row['after']}" for row in answer["demands"]]
    show(
        heading,
        _listed("Objects:", [*answer["objects"], *(f"{name} fails" for name in answer["failures"])]),
        _listed("Workloads:", answer["workloads"]),
        _listed("Demands:", demands),
        _listed("Rejected for:", [f"{limit['demands']:,} x {limit['message']}" for limit in answer["limits"]]),
    )


def print_advice(answer: Json) -> None:
    tried, upgrades = answer["tried"], answer["upgrades"]
    gains, limits = (
        [(f"+{format_money(trial['gain'])}", format_money(trial["profit"]), trial["text"]) for trial in trials[:10]]
        for trials in (upgrades, answer["limits"])
    )
    losses = []
    for trial in answer["failures"][:10]:
        money = format_money(-trial["loss"] or 0), format_money(trial["profit"])
        losses.append((*money, trial["changes"]["moved"], trial["changes"]["dropped"], trial["without"]))
    upgrade_headers = (">GAIN", ">PROFIT", "UPGRADE (BEFORE ITS PRICE)")
    show(
        f"Profit is {format_money(answer['profit'])}. "
        f"Each was re-planned. Upgrades tried: {tried['upgrades']}. Failures tried: {tried['failures']}.",
        table(upgrade_headers, gains) if gains else "None of the upgrades earns more.",
        _listed("To make the first:", [upgrade["command"] for upgrade in upgrades[:1]]),
        table((">GAIN", ">PROFIT", "IN THE CLUSTER"), limits) if limits else None,
        table((">CHANGE", ">PROFIT", ">MOVED", ">DROPPED", "IF THIS FAILS"), losses) if losses else None,
    )


def _listed(title: str, lines: list[str]) -> Text | None:
    more = [f"... and {len(lines) - _MOST_ROWS:,} more; -o json has all"] if len(lines) > _MOST_ROWS else []
    return Text.assemble((title, "bold"), *(f"\n  {line}" for line in lines[:_MOST_ROWS] + more)) if lines else None

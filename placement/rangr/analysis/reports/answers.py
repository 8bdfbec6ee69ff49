"""What `explain`, `diff` and `advise` print for people."""

from rich.table import Table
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
    if pair := answer.get("steeredBy"):
        heading.append(f"\nIt shares one anchor with all demands of tracking area {pair['tac']} and DNN {pair['dnn']}")
    entries = [
        (
            f"{each['count']:,}",
            each["outcome"],
            f"{' -> '.join(each['path'])} in {each['latency']}"
            if "path" in each
            else f"{each['reason']}: {each['meaning']}",
        )
        for each in answer["assignments"]
    ]
    candidates = [
        f"  {each['oen']}{' (to offload)' * (each['outcome'] == 'Offloaded')}: "
        f"{'; '.join(each['obstacles']) or 'it would fit'}"
        for each in answer.get("candidates", ())
    ]
    show(
        heading,
        table((">COUNT", "OUTCOME", "WHERE OR WHY"), entries),
        _listed("What stops one more, on each OEN:", candidates),
        _smallest_change(answer["smallestChange"]) if "smallestChange" in answer else None,
    )


def _smallest_change(change: Json) -> Text | None:
    where = f"on {change['oen']}" if change["outcome"] == "Local" else f"offloaded from {change['oen']}"
    lines = [line for edit in change["edits"] for line in (f"  {edit['text']}", f"    {edit['command']}")]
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
    demands = [f"  {each['batch']}/{each['demand']}: {each['before']} -> {each['after']}" for each in answer["demands"]]
    show(
        heading,
        _listed(
            "Objects:",
            [f"  {line}" for line in (*answer["objects"], *(f"{each} fails" for each in answer["failures"]))],
        ),
        _listed("Workloads:", [f"  {line}" for line in answer["workloads"]]),
        _listed("Demands:", demands),
        _listed("Rejected for:", [f"  {each['demands']:,} x {each['message']}" for each in answer["limits"]]),
    )


def print_advice(answer: Json) -> None:
    tried, upgrades = answer["tried"], answer["upgrades"]
    gains, limits = (
        [(f"+{format_money(each['gain'])}", format_money(each["profit"]), each["text"]) for each in trials[:10]]
        for trials in (upgrades, answer["limits"])
    )
    losses = [
        (
            format_money(-each["loss"] or 0),
            format_money(each["profit"]),
            each["changes"]["moved"],
            each["changes"]["dropped"],
            each["without"],
        )
        for each in answer["failures"][:10]
    ]
    failures: Table | None = (
        table((">CHANGE", ">PROFIT", ">MOVED", ">DROPPED", "IF THIS FAILS"), losses) if losses else None
    )
    show(
        f"Profit is {format_money(answer['profit'])}. "
        f"Each was re-planned. Upgrades tried: {tried['upgrades']}. Failures tried: {tried['failures']}.",
        table((">GAIN", ">PROFIT", "UPGRADE (BEFORE ITS PRICE)"), gains)
        if gains
        else "None of the upgrades earns more.",
        _listed("To make the first:", [f"  {each['command']}" for each in upgrades[:1]]),
        table((">GAIN", ">PROFIT", "IN THE CLUSTER"), limits) if limits else None,
        failures,
    )


def _listed(title: str, lines: list[str]) -> Text | None:
    more = [f"  ... and {len(lines) - _MOST_ROWS:,} more; -o json has all"] if len(lines) > _MOST_ROWS else []
    return Text.assemble((title, "bold"), "\n", "\n".join(lines[:_MOST_ROWS] + more)) if lines else None

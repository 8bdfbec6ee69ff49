"""Reads demands from a sheet."""

from rangr.base import units
from rangr.base.errors import shown
from rangr.formats.importing.partial_network import PartialNetwork, object_name, short_name
from rangr.formats.importing.readers.cells import checked, read_fields, table_of
from rangr.formats.tabular.headers import Fields
from rangr.formats.tabular.reader import CsvOptions, Row
from rangr.formats.tabular.sheets import Sheet
from rangr.model.resources.demands import DemandSpec

DEMAND_FIELDS: Fields = {
    "name": ("demand", "id"),
    "batch": (),
    "baseStation": ("station", "bs"),
    "app": ("application",),
    "cpu": (),
    "bandwidth": (),
    "maxLatency": ("latency",),
    "utility": (),
    "offloadCost": (),
    "count": (),
}

_REQUIRED = ("baseStation", "app", "cpu", "bandwidth", "maxLatency", "utility")
_AMOUNTS = dict.fromkeys(("cpu", "bandwidth", "maxLatency"), Row.amount)
_PLAIN = {"utility": Row.money, "offloadCost": Row.money, "count": Row.number}
_MANY_MILLICORES = 100_000


def read_demands(network: PartialNetwork, sheet: Sheet, batch: str, options: CsvOptions) -> None:
    table = table_of(network, sheet, DEMAND_FIELDS, _REQUIRED, [*_AMOUNTS, *_PLAIN], options)
    for row in table.rows:
        demands = network.demands.setdefault(object_name(row.cells.get("batch", batch)), {})
        name = f"d{len(demands)}"
        if "name" in table.headers:
            name = network.renamed(row.text("name"), short_name(row.text("name")))
        if name in demands:
            raise row.error("name", f"{shown(name)} is used twice; --column name= numbers the demands instead")
        station, app = row.text("baseStation").removeprefix("bs/"), row.text("app")
        spec = {"name": name, "baseStation": network.renamed(station, short_name(station))}
        spec["app"] = network.renamed(app, object_name(app))
        demands[name] = checked(row, DemandSpec, spec | read_fields(row, **_AMOUNTS, **_PLAIN))
        if units.CPU.parse(demands[name]["cpu"]) >= _MANY_MILLICORES:
            text = "demands need 100 cores or more (head the column cpu (m) for millicores)"
            network.notes.add(f"{table.name}: {text}", name)

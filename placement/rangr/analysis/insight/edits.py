"""Changes to one field of one object, in the form that people apply them."""

import json
import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from rangr.base import limits, units
from rangr.base.json_models import Json
from rangr.model.capacity import Limit, format_amount, parse_amount
from rangr.model.resources.kinds import BATCH, KINDS, LINK, NETWORK, NETWORK_NAME, OEN, Resources
from rangr.model.resources.network import Upf
from rangr.model.workloads.identity import Size


@dataclass(frozen=True)
class Edit:
    kind: str
    name: str
    path: str
    """Below `spec`, with dots; a number is a position in a list. All that follows `resources.` is one key."""
    value: object
    text: str
    size: float = field(default=1.0, compare=False)
    """The change as a share of the old value."""
    demand: str | None = None
    """The name of the one at the position in `path`. The command fails if another has taken its place."""

    def as_json(self, scope: Sequence[str]) -> Json:
        fields = {"kind": self.kind, "name": self.name, "field": f"spec.{self.path}", "value": self.value}
        return fields | {"text": self.text, "command": self.command(scope)}

    def command(self, scope: Sequence[str]) -> str:
        """`scope` are the flags that name the cluster and the namespace."""
        kind, steps = KINDS[self.kind], self.path.split(".", 1 if self.kind == OEN.name else -1)
        patch: object = self.value
        if kind is BATCH:
            guard = {"op": "test", "path": "/".join(["/spec", *steps[:2], "name"]), "value": self.demand}
            form, patch = "json", [guard, {"op": "add", "path": "/".join(["/spec", *steps]), "value": patch}]
        else:
            form = "merge"
            for step in reversed(["spec", *steps]):
                patch = {step: patch}
        words = ["kubectl", *scope, "patch", kind.short_name or kind.name.lower(), self.name, f"--type={form}", "-p"]
        return shlex.join([*words, json.dumps(patch, separators=(",", ":"))])


def wider(link: str, old: int, new: int) -> Edit:
    return _raised(LINK.name, link, "bandwidth", f"bandwidth of link {link}", units.format_bandwidth, old, new)


def larger(resources: Resources, limit: Limit, new: int) -> Edit:
    """For a limit that an OEN's spec states."""
    oen, resource = limit.oens[0], limit.resource
    is_listed = (resources.oens[oen].resources or {}).get(resource) == limit.amount
    path, write = f"resources.{resource}" if is_listed else resource, partial(format_amount, resource)
    return _raised(OEN.name, oen, path, f"{resource} of {oen}", write, limit.amount, new)


def _raised(kind: str, name: str, path: str, title: str, write: Callable[[int], str], old: int, new: int) -> Edit:
    return Edit(
        kind, name, path, write(new), f"raise {title} from {write(old)} to {write(new)}", (new - old) / (old or 1)
    )


def more_replicas(upf: Upf, bandwidth: int) -> tuple[Edit, Size] | None:
    """The edit after which a UPF cluster carries this much, and the size that it then has.

    A table is taken to go on as its last step does.
    """
    totals = [(0, 0), *upf.totals()]
    most, (cpu, carried), (cpu_before, carried_before) = len(totals) - 1, totals[-1], totals[-2]
    step_cpu, step = max(0, cpu - cpu_before), carried - carried_before
    extra = -((carried - bandwidth) // step) if step > 0 else 0
    if not 0 < extra <= limits.UPF_REPLICAS - most:
        return None
    text = f"allow {most + extra} UPF replicas in place of {most}"
    if upf.scale is None:
        return Edit(NETWORK.name, NETWORK_NAME, "upf.maxReplicas", most + extra, text, extra / most), Size(
            most + extra, cpu + extra * step_cpu
        )
    totals += [(cpu + more * step_cpu, carried + more * step) for more in range(1, extra + 1)]
    scale = [{"cpu": units.format_cpu(each), "bandwidth": units.format_bandwidth(rate)} for each, rate in totals[1:]]
    return Edit(
        NETWORK.name, NETWORK_NAME, "upf.scale", scale, f"{text}, if they scale as the last did", extra / most
    ), Size(most + extra, totals[-1][0])


def applied(resources: Resources, edit: Edit) -> Resources:
    """For an edit of a field of an OEN, a link or the UPF."""
    kind = KINDS[edit.kind]
    spec = resources.of(kind)[edit.name]
    if kind is NETWORK:
        given = {"template": spec.upf.template.as_json(), edit.path.removeprefix("upf."): edit.value}
        if spec.upf.scale is None:
            given["cpuPerReplica"] = units.format_cpu(spec.upf.cpu_per_replica)
            given["bandwidthPerReplica"] = units.format_bandwidth(spec.upf.bandwidth_per_replica)
        update: Json = {"upf": Upf.model_validate(given)}
    elif kind is LINK:
        update = {edit.path: units.BANDWIDTH.parse(edit.value)}
    else:
        resource = edit.path.removeprefix("resources.")
        update = {resource: parse_amount(resource, edit.value)}
        update = update if resource == edit.path else {"resources": spec.resources | update}
    changed: Json = {kind.field: resources.of(kind) | {edit.name: spec.model_copy(update=update)}}
    return replace(resources, **changed)

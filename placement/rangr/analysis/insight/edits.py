"""Edits of one field of one object, in the form in which people apply them."""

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
    """The field below `spec`, with dots. A number is an index in a list. All that follows `resources.` is one key."""
    value: object
    text: str
    size: float = field(default=1.0, compare=False)
    """The change as a share of the old value."""
    demand: str | None = None
    """The name of the demand at the index in `path`. The command fails if another has taken its place."""

    def as_json(self, scope: Sequence[str]) -> Json:
        fields = {"kind": self.kind, "name": self.name, "field": f"spec.{self.path}", "value": self.value}
        return fields | {"text": self.text, "command": self.command(scope)}

    def command(self, scope: Sequence[str]) -> str:
        """Returns the kubectl command that makes the edit. `scope` has the flags for the cluster and the namespace."""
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
    """Returns the edit that raises a limit that an OEN's spec states."""
    oen, resource = limit.oens[0], limit.resource
    is_listed = (resources.oens[oen].resources or {}).get(resource) == limit.amount
    path, write = f"resources.{resource}" if is_listed else resource, partial(format_amount, resource)
    return _raised(OEN.name, oen, path, f"{resource} of {oen}", write, limit.amount, new)


def _raised(kind: str, name: str, path: str, title: str, write: Callable[[int], str], old: int, new: int) -> Edit:
    text = f"raise {title} from {write(old)} to {write(new)}"
    return Edit(kind, name, path, write(new), text, (new - old) / (old or 1))


def more_replicas(upf: Upf, bandwidth: int) -> tuple[Edit, Size] | None:
    """Returns the edit after which an OEN's UPF carries this bandwidth, and the size that it then has.

    A scale table is taken to go on as its last step does.
    """
    totals = [(0, 0), *upf.totals()]
    most = len(totals) - 1
    (cpu_before, carried_before), (cpu, carried) = totals[-2:]
    step_cpu, step = max(0, cpu - cpu_before), carried - carried_before
    extra = -((carried - bandwidth) // step) if step > 0 else 0  # rounded up
    if not 0 < extra <= limits.UPF_REPLICAS - most:
        return None
    text = f"allow {most + extra} UPF replicas in place of {most}"
    if upf.scale is None:
        edit = Edit(NETWORK.name, NETWORK_NAME, "upf.maxReplicas", most + extra, text, extra / most)
    else:
        totals += [(cpu + more * step_cpu, carried + more * step) for more in range(1, extra + 1)]
        scale = [{"cpu": units.format_cpu(need), "bandwidth": units.format_bandwidth(bps)} for need, bps in totals[1:]]
        text += ", if they scale as the last did"
        edit = Edit(NETWORK.name, NETWORK_NAME, "upf.scale", scale, text, extra / most)
    return edit, Size(most + extra, cpu + extra * step_cpu)


def applied(resources: Resources, edit: Edit) -> Resources:
    """Returns the resources after the edit, which must be of a field of an OEN, a link or the UPF."""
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

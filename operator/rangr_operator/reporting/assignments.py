"""Writes a batch's assignments to its status, within the size that etcd allows, and reads them back."""

import base64
import json
import sys
import zlib
from collections.abc import Iterable, Mapping

from rangr.base.json_models import Json
from rangr.base.names import digest
from rangr.model.plans import Assignment

# etcd takes 1.5 MiB; the rest is for conditions, managedFields and what others add later.
OBJECT_BYTES = 1_400_000
_MAX_UNPACKED_BYTES = 256 * 2**20


def json_size(value: object) -> int:
    return len(json.dumps(value, separators=(",", ":")))


def batch_checksum(entries: Iterable[Assignment]) -> str:
    """Hashes a batch's entries. Statuses store the result, so the text must stay the same for the same entries."""
    texts = (
        f"Assignment(batch={entry.batch!r}, demand={entry.demand!r}, count={entry.count}, outcome={entry.outcome!r}, "
        f"anchor={entry.anchor!r}, path={entry.path!r}, reason={entry.reason!r})"
        for entry in entries
    )
    return digest(f"[{', '.join(texts)}]", 16)


def network_checksum(batch_checksums: Mapping[str, str]) -> str:
    """Returns the `assignmentsHash` of a network whose batches have these checksums."""
    return digest(repr(sorted(batch_checksums.items())), 16)


def write_assignments(entries: list[Assignment], room: int) -> Json:
    """Returns status fields of at most `room` bytes: plain entries, then packed ones, then a count of the rest."""
    plain = [_as_json(entry) for entry in entries]
    if not plain or json_size(plain) <= room:
        return {"assignments": plain}
    shown = len(plain)
    while shown:
        shown = shown // 2 if shown > len(plain) // 8 else 0
        fields: Json = {"assignments": plain[:shown], "packedAssignments": _pack(plain[shown:])}
        if json_size(fields) <= room:
            return fields
    kept = len(plain)
    while kept and len(fields["packedAssignments"]) > room:
        kept = kept * 3 // 4
        fields["packedAssignments"] = _pack(plain[:kept])
    return fields | {"omittedAssignments": len(plain) - kept}


def read_assignments(batch: str, status: Json) -> list[Assignment]:
    return [
        Assignment(
            batch,
            entry["demand"],
            entry["count"],
            sys.intern(entry["outcome"]),  # type: ignore[arg-type]
            entry.get("anchor"),
            tuple(entry["path"]) if "path" in entry else None,
            entry.get("reason"),
            entry.get("message"),
        )
        for entry in (*status.get("assignments", ()), *_unpack(status.get("packedAssignments")))
    ]


def _as_json(entry: Assignment) -> Json:
    fields: Json = {"demand": entry.demand, "count": entry.count, "outcome": entry.outcome}
    if entry.path is None:
        return fields | {"reason": entry.reason or "Unknown"} | ({"message": entry.message} if entry.message else {})
    return fields | {"anchor": entry.anchor, "path": list(entry.path)}


def _pack(entries: list[Json]) -> str:
    return base64.b64encode(zlib.compress(json.dumps(entries, separators=(",", ":")).encode())).decode()


def _unpack(packed: str | None) -> list[Json]:
    try:
        text = zlib.decompressobj().decompress(base64.b64decode(packed or ""), _MAX_UNPACKED_BYTES)
        entries: list[Json] = json.loads(text)
    except (ValueError, zlib.error):
        return []  # none, or damaged: then these demands are planned as new
    return entries

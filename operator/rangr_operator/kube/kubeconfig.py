"""Picks a cluster and a user by kubectl's rules. The Python client's differ: there the last file wins."""

import os
from dataclasses import dataclass
from pathlib import Path

import yaml

from rangr.base.errors import InputError, did_you_mean
from rangr.base.json_models import Json

_SERVICE_ACCOUNT = Path("/var/run/secrets/kubernetes.io/serviceaccount")
_PATHS = ("certificate-authority", "client-certificate", "client-key", "tokenFile")


@dataclass(frozen=True)
class Choice:
    source: str
    """For messages."""
    cluster: Json
    user: Json
    namespace: str
    context: str | None = None


def choose(kubeconfig: str | None, context: str | None) -> Choice:
    """A pod's ServiceAccount counts only where no file names a context."""
    listed = os.environ.get("KUBECONFIG") or str(Path.home() / ".kube" / "config")
    names = [kubeconfig] if kubeconfig else [each for each in listed.split(os.pathsep) if each and Path(each).exists()]
    files, source = [_read(Path(each)) for each in names], kubeconfig or listed
    context = context or next((each["current-context"] for each in files if each.get("current-context")), None)
    if context is None:
        if "KUBERNETES_SERVICE_HOST" in os.environ and (_SERVICE_ACCOUNT / "token").exists():
            return _of_this_pod()
        raise InputError(f"{source}: no cluster to talk to: {'no current-context is set' if files else 'no such file'}")
    chosen = _named(files, "context", context, source)
    cluster = _named(files, "cluster", chosen.get("cluster"), source)
    if not cluster.get("server"):
        raise InputError(f"{source}: no cluster to talk to: the cluster {chosen['cluster']} has no server")
    user = _all(files, "user").get(chosen.get("user"), {})
    return Choice(source, cluster, user, str(chosen.get("namespace") or "default"), str(context))


def _of_this_pod() -> Choice:
    host, port = os.environ["KUBERNETES_SERVICE_HOST"], os.environ.get("KUBERNETES_SERVICE_PORT", "443")
    cluster = {
        "server": f"https://[{host}]:{port}" if ":" in host else f"https://{host}:{port}",
        "certificate-authority": str(_SERVICE_ACCOUNT / "ca.crt"),
    }
    namespace = os.environ.get("POD_NAMESPACE") or (_SERVICE_ACCOUNT / "namespace").read_text().strip()
    return Choice("the pod's ServiceAccount", cluster, {"tokenFile": str(_SERVICE_ACCOUNT / "token")}, namespace)


def _read(path: Path) -> Json:
    """With each list as a mapping by name, and each path as seen from the file's own folder."""
    try:
        content = yaml.safe_load(path.read_bytes()) or {}
        config = {"current-context": content.get("current-context")}
        for kind in ("context", "cluster", "user"):
            entries = content.get(f"{kind}s") or ()
            config[kind] = {
                str(each["name"]): _resolved(each.get(kind) or {}, path.absolute().parent) for each in entries
            }
    except OSError as error:
        raise InputError(f"{path}: no cluster to talk to: {error.strerror}") from None
    except yaml.reader.ReaderError as error:
        raise InputError(f"{path}: no cluster to talk to: not UTF-8 text, at position {error.position}") from None
    except (yaml.YAMLError, AttributeError, LookupError, TypeError, ValueError) as error:
        # YAML's own message quotes the line, which may hold a key.
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"{path}{f':{mark.line + 1}' if mark else ''}: no cluster to talk to: not a kubeconfig"
        ) from None
    return config


def _resolved(entry: Json, folder: Path) -> Json:
    entry = {name: value for name, value in entry.items() if value not in (None, "")}
    entry |= {name: str(folder / entry[name]) for name in _PATHS if name in entry}
    if os.sep in (command := entry.get("exec", {}).get("command", "")):
        entry["exec"] = entry["exec"] | {"command": str(folder / command)}
    return entry


def _all(files: list[Json], kind: str) -> dict[object, Json]:
    """The first file that has a name decides all of it."""
    return {name: entry for each in reversed(files) for name, entry in each[kind].items()}


def _named(files: list[Json], kind: str, name: object, source: str) -> Json:
    entries = _all(files, kind)
    if str(name) not in entries:
        hint = did_you_mean(str(name), map(str, entries))
        raise InputError(f"{source}: no cluster to talk to: no {kind} is named {name}{hint}")
    return entries[str(name)]

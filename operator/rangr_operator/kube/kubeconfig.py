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
class ClientConfig:
    source: str
    """Where the configuration comes from, for messages."""
    cluster: Json
    user: Json
    namespace: str
    context: str | None = None


def load_config(kubeconfig: str | None, context: str | None) -> ClientConfig:
    """Returns the context's cluster and user. A pod's ServiceAccount counts only where no file names a context."""
    listed = os.environ.get("KUBECONFIG") or str(Path.home() / ".kube" / "config")
    names = [kubeconfig] if kubeconfig else [name for name in listed.split(os.pathsep) if name and Path(name).exists()]
    files = [_read(Path(name)) for name in names]
    source = kubeconfig or listed
    context = context or next((file["current-context"] for file in files if file.get("current-context")), None)
    if context is None:
        if "KUBERNETES_SERVICE_HOST" in os.environ and (_SERVICE_ACCOUNT / "token").exists():
            return _of_this_pod()
        raise InputError(f"{source}: no cluster to talk to: {'no current-context is set' if files else 'no such file'}")
    chosen = _named(files, "context", context, source)
    cluster = _named(files, "cluster", chosen.get("cluster"), source)
    if not cluster.get("server"):
        raise InputError(f"{source}: no cluster to talk to: the cluster {chosen['cluster']} has no server")
    user = _merged(files, "user").get(chosen.get("user"), {})
    return ClientConfig(source, cluster, user, str(chosen.get("namespace") or "default"), str(context))


def _of_this_pod() -> ClientConfig:
    host, port = os.environ["KUBERNETES_SERVICE_HOST"], os.environ.get("KUBERNETES_SERVICE_PORT", "443")
    server = f"https://[{host}]:{port}" if ":" in host else f"https://{host}:{port}"
    cluster = {"server": server, "certificate-authority": str(_SERVICE_ACCOUNT / "ca.crt")}
    namespace = os.environ.get("POD_NAMESPACE") or (_SERVICE_ACCOUNT / "namespace").read_text().strip()
    return ClientConfig("the pod's ServiceAccount", cluster, {"tokenFile": str(_SERVICE_ACCOUNT / "token")}, namespace)


def _read(path: Path) -> Json:
    """Reads a kubeconfig, with each list as a mapping by name, and each path resolved from the file's own folder."""
    try:
        content, folder = yaml.safe_load(path.read_bytes()) or {}, path.absolute().parent
        config = {"current-context": content.get("current-context")}
        for kind in ("context", "cluster", "user"):
            entries = content.get(f"{kind}s") or ()
            config[kind] = {str(entry["name"]): _resolved(entry.get(kind) or {}, folder) for entry in entries}
    except OSError as error:
        raise InputError(f"{path}: no cluster to talk to: {error.strerror}") from None
    except yaml.reader.ReaderError as error:
        raise InputError(f"{path}: no cluster to talk to: not UTF-8 text, at position {error.position}") from None
    except (yaml.YAMLError, AttributeError, LookupError, TypeError, ValueError) as error:
        # YAML's own message quotes the line, which may hold a key.
        mark = getattr(error, "problem_mark", None)
        place = f"{path}:{mark.line + 1}" if mark else path
        raise InputError(f"{place}: no cluster to talk to: not a kubeconfig") from None
    return config


def _resolved(entry: Json, folder: Path) -> Json:
    entry = {name: value for name, value in entry.items() if value not in (None, "")}
    entry |= {name: str(folder / entry[name]) for name in _PATHS if name in entry}
    if os.sep in (command := entry.get("exec", {}).get("command", "")):
        entry["exec"] = entry["exec"] | {"command": str(folder / command)}
    return entry


def _merged(files: list[Json], kind: str) -> dict[object, Json]:
    """Returns the entries of a kind by name. The first file that has a name decides the whole entry."""
    return {name: entry for file in reversed(files) for name, entry in file[kind].items()}


def _named(files: list[Json], kind: str, name: object, source: str) -> Json:
    entries = _merged(files, kind)
    if str(name) not in entries:
        hint = did_you_mean(str(name), map(str, entries))
        raise InputError(f"{source}: no cluster to talk to: no {kind} is named {name}{hint}")
    return entries[str(name)]

"""A client that sends plain JSON over the kubernetes package's connections, with the retries that it lacks.

The package's generated models are left out: turning a metro network into them takes longer than planning it.
"""

import json
import re
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import NamedTuple, TypeVar
from urllib.parse import urlencode

import urllib3

from rangr.base.json_models import Json
from rangr.model.resources.kinds import API_VERSION, Kind
from rangr_operator.kube.credentials import Credentials
from rangr_operator.state.field_manager import MANAGER

METADATA_ONLY = "application/json;as=PartialObjectMetadata;g=meta.k8s.io;v=v1"
METADATA_LIST = "application/json;as=PartialObjectMetadataList;g=meta.k8s.io;v=v1"

_JSON = "application/json"
_RETRY_DELAYS = (0.1, 0.4, 1.0)
_LONGEST_WAIT = 60
_PAGE_SIZE = 500
_WATCH_SECONDS = 60
_PARALLEL_REQUESTS = 8
_NO_RIGHT = re.compile(r"cannot \w+ (resource|path) |not yet ready to handle")

Item = TypeVar("Item")
Result = TypeVar("Result")


class Resource(NamedTuple):
    api_version: str
    plural: str

    @classmethod
    def of(cls, kind: Kind) -> "Resource":
        return cls(API_VERSION, kind.plural)

    def path(self, namespace: str | None = None, *below: str) -> str:
        root = "apis" if "/" in self.api_version else "api"
        scope = ("namespaces", namespace) if namespace else ()
        return "/".join(("", root, self.api_version, *scope, self.plural, *below))


DEPLOYMENTS = Resource("apps/v1", "deployments")
REPLICA_SETS = Resource("apps/v1", "replicasets")
SERVICES = Resource("v1", "services")
PODS = Resource("v1", "pods")
NODES = Resource("v1", "nodes")
QUOTAS = Resource("v1", "resourcequotas")
LIMIT_RANGES = Resource("v1", "limitranges")
RUNTIME_CLASSES = Resource("node.k8s.io/v1", "runtimeclasses")
EVENTS = Resource("v1", "events")
LEASES = Resource("coordination.k8s.io/v1", "leases")


class ApiError(Exception):
    """A request failed. `status` is 0 if no answer came."""

    def __init__(self, status: int, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after
        """The seconds for which the server asks to be left alone."""
        self.status = status

    @property
    def is_transient(self) -> bool:
        return self.status in (0, 401, 429) or self.status >= 500


class Api:
    def __init__(
        self,
        credentials: Credentials,
        timeout: float = 60,
        retry: bool = True,
        write_permit: Callable[[], AbstractContextManager[float]] | None = None,
    ) -> None:
        """Takes a `write_permit`, which gives the seconds for which a write is still allowed, or raises."""
        self._credentials = credentials
        self._timeout = timeout
        self._retry_delays = _RETRY_DELAYS if retry else ()
        self._write_permit = write_permit

    def get(self, path: str) -> Json | None:
        try:
            return self.request("GET", path)
        except ApiError as error:
            if error.status == 404:
                return None
            raise

    def list(self, path: str, selector: str = "", accept: str = _JSON, fields: str = "") -> Iterator[Json]:
        """Yields every object, or raises: a list never ends early without an error."""
        return (body for page in self.pages(path, selector, accept, fields) for body in page["items"] or ())

    def list_if_allowed(self, path: str, accept: str = _JSON) -> tuple[Json, ...] | None:
        try:
            return tuple(self.list(path, accept=accept))
        except ApiError as error:
            if error.status != 403:
                raise
            return None

    def pages(self, path: str, selector: str = "", accept: str = _JSON, fields: str = "") -> Iterator[Json]:
        selectors = {"labelSelector": selector, "fieldSelector": fields}
        query = {"limit": str(_PAGE_SIZE)} | {name: value for name, value in selectors.items() if value}
        while True:
            yield (page := self.request("GET", f"{path}?{urlencode(query)}", accept=accept))
            if not page["metadata"].get("continue"):
                return
            query["continue"] = page["metadata"]["continue"]

    def watch(
        self, path: str, version: object, fields: str = "", seconds: int = _WATCH_SECONDS, selector: str = ""
    ) -> Iterator[Json]:
        """Yields the events after `version`, until the server ends the watch. An event of type ERROR is raised."""
        query = {"watch": "true", "allowWatchBookmarks": "true", "timeoutSeconds": seconds, "resourceVersion": version}
        url = f"{path}?{urlencode(query | {'fieldSelector': fields, 'labelSelector': selector})}"

        def begin() -> urllib3.BaseHTTPResponse:
            response = self._open("GET", url, None, {"User-Agent": MANAGER}, seconds + 30)
            if response.status != 200:
                _read(response)
            return response

        with self._as_api_errors(), self._send_to_a_ready_server(begin) as response:
            pending = b""
            for chunk in response.stream():
                *lines, pending = (pending + chunk).split(b"\n")
                for event in (_decode(200, line) for line in lines):
                    if event["type"] == "ERROR":
                        raise ApiError(event["object"].get("code", 500), event["object"].get("message", ""))
                    yield event

    def apply(self, path: str, body: Json) -> Json:
        query = f"fieldManager={MANAGER}&force=true&fieldValidation=Strict"
        return self.request("PATCH", f"{path}?{query}", body, "application/apply-patch+yaml")

    def delete(self, path: str, uid: str, version: str | None = None) -> None:
        """Deletes the object only if it is still the one with this uid, and in this version if one is given."""
        preconditions = {"uid": uid} | ({"resourceVersion": version} if version else {})
        try:
            self.request("DELETE", path, {"preconditions": preconditions, "propagationPolicy": "Background"})
        except ApiError as error:
            if error.status not in (404, 409):
                raise

    def request(
        self, method: str, path: str, body: object = None, content_type: str = _JSON, accept: str = _JSON
    ) -> Json:
        data = None if body is None else json.dumps(body, separators=(",", ":"), ensure_ascii=False).encode()
        headers = {"Accept": accept, "Content-Type": content_type, "User-Agent": MANAGER}
        send = partial(self._send_to_a_ready_server, partial(self._send, method, path, data, headers))
        for delay in self._retry_delays:
            try:
                return send()
            except ApiError as error:
                if not error.is_transient:
                    raise
                time.sleep(max(delay, error.retry_after))
        return send()

    def _send_to_a_ready_server(self, send: Callable[[], Result]) -> Result:
        """Sends, and turns a 403 into a 503 if the server is not ready: just after a start it knows nobody's rights."""
        try:
            return send()
        except ApiError as error:
            if not (error.status == 403 and _NO_RIGHT.search(str(error))):
                raise
            if not self._is_ready():
                raise ApiError(503, str(error)) from None
        return send()  # it may have become ready only since

    def _is_ready(self) -> bool:
        """Whether the server is ready. Where a gateway hides /readyz, access to /api shows that it knows rights."""
        for path in ("/readyz", "/api"):
            with self._as_api_errors():
                response = self._open("GET", path, None, {"User-Agent": MANAGER}, self._timeout)
                response.drain_conn()
            if response.status not in (403, 404):
                break
        return response.status == 200

    def _send(self, method: str, path: str, data: bytes | None, headers: dict[str, str]) -> Json:
        if method == "GET" or self._write_permit is None:
            return self._exchange(method, path, data, headers, self._timeout)
        with self._write_permit() as allowed:
            seconds = min(allowed, self._timeout)
            # The server gives up when the client does, so a write cannot land after another replica has the Lease.
            path += f"{'&' if '?' in path else '?'}timeout={int(seconds * 1000)}ms"
            return self._exchange(method, path, data, headers, seconds)

    def _exchange(self, method: str, path: str, data: bytes | None, headers: dict[str, str], seconds: float) -> Json:
        with self._as_api_errors():
            return _read(self._open(method, path, data, headers, seconds))

    def _open(
        self, method: str, path: str, data: bytes | None, headers: dict[str, str], seconds: float
    ) -> urllib3.BaseHTTPResponse:
        response: urllib3.BaseHTTPResponse = self._credentials.connections.request(
            method,
            self._credentials.server + path,
            body=data,
            headers=urllib3.HTTPHeaderDict([*self._credentials.headers(), *headers.items()]),
            timeout=urllib3.Timeout(total=seconds, connect=min(seconds, 5)),
            retries=False,
            preload_content=False,
        )
        if response.status == 401:
            self._credentials.reload()
        return response

    @contextmanager
    def _as_api_errors(self) -> Iterator[None]:
        try:
            yield
        except (urllib3.exceptions.HTTPError, OSError) as error:
            raise ApiError(0, f"no answer from {self._credentials.server}: {_cause(error)}") from None


def _cause(error: BaseException) -> str:
    inner = error.__cause__ or error.__context__
    return _cause(inner) if inner else str(error) or type(error).__name__


def _read(response: urllib3.BaseHTTPResponse) -> Json:
    try:
        return _decode(response.status, response.data)
    except ApiError as error:
        asked = response.headers.get("Retry-After", "").strip()
        default = 1.0 if error.status == 429 else 0.0
        error.retry_after = min(float(asked), _LONGEST_WAIT) if asked.isdecimal() else default
        raise


def _decode(status: int, data: bytes) -> Json:
    try:
        answer: Json = json.loads(data)
    except ValueError:
        text = " ".join(data[:200].decode(errors="replace").split())
        raise ApiError(status if status >= 300 else 0, f"HTTP {status}: {text}") from None
    if status >= 300:
        raise ApiError(status, str(answer.get("message") or f"HTTP {status}"))
    return answer


def in_parallel(
    action: Callable[[Item], Result], items: Iterable[Item], at_once: int = _PARALLEL_REQUESTS
) -> list[Result]:
    """Returns the action's result for each item. The first error is raised once the calls under way have ended."""
    if len(items := list(items)) < 2:
        return list(map(action, items))
    pool = ThreadPoolExecutor(at_once, "request")
    try:
        return list(pool.map(action, items))
    finally:
        pool.shutdown(cancel_futures=True)

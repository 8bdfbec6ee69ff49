"""Endpoints are the only servers besides the API server that the operator calls. Resources name them, never a URL."""

import json
import ssl
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import httpx

from rangr.base.errors import InputError, did_you_mean

_MIB = 2**20
_MOST_BYTES = 32 * _MIB


class EndpointError(Exception):
    """A call to an endpoint failed. The text goes into statuses, so it holds no URL and no token."""


class Reply(NamedTuple):
    status: int
    body: Any
    """The parsed body, or None if it was not JSON."""

    def error_text(self) -> str:
        fields = self.body if isinstance(self.body, dict) else {}
        detail = next((fields[key] for key in ("error", "title", "detail") if fields.get(key)), None)
        if 300 <= self.status < 400:
            detail = "a redirect, which RanGr does not follow"
        return f"HTTP {self.status}" + (f": {str(detail)[:300]}" if detail else "")


@dataclass(frozen=True)
class Endpoint:
    name: str
    url: str
    ca: Path | None = None
    token: Path | None = None

    def trust(self) -> ssl.SSLContext:
        return ssl.create_default_context(cafile=self.ca)

    def authorization(self) -> dict[str, str]:
        """Returns the header for the token, if any. The file is read for each request, since tokens are rotated."""
        if self.token is None:
            return {}
        token = self.token.read_bytes().strip()
        if not (token and token.isascii() and token.decode().isprintable()):
            raise OSError("the token's file does not hold one line of text")
        return {"Authorization": f"Bearer {token.decode()}"}


def endpoints_of(
    urls: Iterable[tuple[str, str]], cas: Iterable[tuple[str, str]] = (), tokens: Iterable[tuple[str, str]] = ()
) -> dict[str, Endpoint]:
    """Returns the validated endpoints by name, from the names and values of the three flags."""
    named = _unique("--endpoint", urls)
    ca_of, token_of = _unique("--endpoint-ca", cas), _unique("--endpoint-token", tokens)
    for flag, files in (("--endpoint-ca", ca_of), ("--endpoint-token", token_of)):
        for name in sorted(files.keys() - named.keys()):
            raise InputError(f"{flag} {name}: no --endpoint has this name{did_you_mean(name, named)}")
    endpoints = {}
    for name, url in named.items():
        ca, token = (Path(files[name]) if name in files else None for files in (ca_of, token_of))
        endpoints[name] = validated(Endpoint(name, url, ca, token), f"--endpoint {name}")
    return endpoints


def _unique(flag: str, values: Iterable[tuple[str, str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, value in values:
        if found.setdefault(name, value) != value:
            raise InputError(f"{flag} {name}: given twice")
    return found


def validated(endpoint: Endpoint, flag: str) -> Endpoint:
    try:
        url = httpx.URL(endpoint.url)
    except httpx.InvalidURL as error:
        raise InputError(f"{flag}: {error}") from None
    if url.scheme not in ("http", "https") or not url.host or url.query or url.fragment:
        raise InputError(f"{flag}: write a URL like http://HOST:PORT or https://HOST:PORT/PATH")
    if url.userinfo:
        raise InputError(f"{flag}: a password in a URL shows in the pod's spec: use a token's file")
    for path, read in ((endpoint.ca, endpoint.trust), (endpoint.token, endpoint.authorization)):
        try:
            read()
        except OSError as error:
            raise InputError(f"{flag}: {path}: {error.strerror or error}") from None
    return endpoint


def unknown_endpoint(field: str, name: str, endpoints: Mapping[str, Endpoint]) -> str:
    return f"{field}: the operator was not started with --endpoint {name}=URL{did_you_mean(name, endpoints)}"


class Caller:
    """A connection to one endpoint. It uses no proxy and follows no redirect."""

    def __init__(self, endpoint: Endpoint, only_http2: bool = False) -> None:
        self._endpoint = endpoint
        self._only_http2 = only_http2
        self._client: httpx.Client | None = None

    def call(self, method: str, path: str, seconds: float, body: object = None, **query: str | int) -> Reply:
        content_type = "application/json-patch+json" if method == "PATCH" else "application/json"
        data = None if body is None else json.dumps(body, separators=(",", ":"))
        try:
            headers = self._endpoint.authorization() | ({"Content-Type": content_type} if data else {})
            client = self._connected()
            request = client.build_request(method, path, params=query, content=data, headers=headers, timeout=seconds)
            return _read(client, request, time.monotonic() + seconds)
        except (httpx.HTTPError, OSError) as error:
            self.close()  # the next connection reads the CA's file anew
            cause = f"no answer in {seconds:g} s" if isinstance(error, httpx.TimeoutException) else error
            raise EndpointError(f"{self._endpoint.name}: {str(cause) or type(error).__name__}") from None

    def _connected(self) -> httpx.Client:
        if self._client is None:
            self._client = httpx.Client(
                base_url=self._endpoint.url,
                verify=self._endpoint.trust(),
                http1=not self._only_http2,
                http2=self._only_http2,
                trust_env=False,
                follow_redirects=False,
            )
            # Open5GS takes the agent for the type of a network function. Nothing else needs these.
            for name in ("User-Agent", "Accept-Encoding"):
                del self._client.headers[name]
        return self._client

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._client = None


def _read(client: httpx.Client, request: httpx.Request, deadline: float) -> Reply:
    response, content = client.send(request, stream=True), bytearray()
    try:
        for chunk in response.iter_bytes():
            content += chunk
            if len(content) > _MOST_BYTES:
                raise OSError(f"the answer is over {_MOST_BYTES // _MIB} MiB")
            if time.monotonic() > deadline:
                raise httpx.ReadTimeout("")
    finally:
        response.close()
    try:
        return Reply(response.status_code, json.loads(content))
    except (ValueError, RecursionError):
        return Reply(response.status_code, None)

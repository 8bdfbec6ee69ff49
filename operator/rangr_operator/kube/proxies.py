"""Finds the proxy that the environment asks for, by the rules of Go, and so of kubectl."""

import ipaddress
import os
from urllib.parse import urlsplit

_Address = ipaddress.IPv4Address | ipaddress.IPv6Address


def proxy_for(server: str) -> str | None:
    url = urlsplit(server)
    host, port = (url.hostname or "").lower(), url.port or (443 if url.scheme == "https" else 80)
    proxy, address = _variable(f"{url.scheme}_proxy"), _address(host)
    if not proxy or host == "localhost" or (address and address.is_loopback):
        return None
    if any(_exempts(rule.strip().lower(), host, port) for rule in _variable("no_proxy").split(",")):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


def _variable(name: str) -> str:
    return os.environ.get(name.upper()) or os.environ.get(name, "")


def _address(text: str) -> _Address | None:
    try:
        return ipaddress.ip_address(text)
    except ValueError:
        return None


def _exempts(rule: str, host: str, port: int) -> bool:
    address = _address(host)
    if rule in ("", "*"):
        return rule == "*"
    try:
        if "/" in rule or _address(rule):
            return address is not None and address in ipaddress.ip_network(rule, strict=False)
        parts = urlsplit(f"//{rule}")
        name, is_that_port = (parts.hostname or "").removeprefix("*"), parts.port in (None, port)
    except ValueError:
        return False
    if address or _address(name):
        return is_that_port and address == _address(name)
    return is_that_port and bool(name) and (host == name or host.endswith(name if name[0] == "." else f".{name}"))

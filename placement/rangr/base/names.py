"""Fits any name into the forms that Kubernetes allows, keeping different names different."""

import hashlib
import re

LABEL_LENGTH = 63


def digest(text: str, length: int = 8) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:length]


def dns_label(text: str, length: int = LABEL_LENGTH, always_hash: str | None = None) -> str:
    """The text itself if it will do; else what is left of it, plus a hash of it or of `always_hash`."""
    cleaned = re.sub(r"[^a-z0-9-]+", "-", text.lower()).strip("-")
    if cleaned == text and len(text) <= length and always_hash is None:
        return text
    suffix = digest(always_hash or text)
    return f"{cleaned[: length - len(suffix) - 1].rstrip('-')}-{suffix}".lstrip("-")


def label_value(name: str) -> str:
    """An object's name as the value of a label."""
    return name if len(name) <= LABEL_LENGTH else dns_label(name)

"""Fits any name into the forms that Kubernetes allows, keeping different names different."""

import hashlib
import re

LABEL_LENGTH = 63


def digest(text: str, length: int = 8) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:length]


def dns_label(text: str, length: int = LABEL_LENGTH, always_hash: str | None = None) -> str:
    """Returns the text if it is a DNS label, else its valid part plus its hash. `always_hash` forces a hash of that."""
    cleaned = re.sub(r"[^a-z0-9-]+", "-", text.lower()).strip("-")
    if cleaned == text and len(text) <= length and always_hash is None:
        return text
    suffix = digest(always_hash or text)
    return f"{cleaned[: length - len(suffix) - 1].rstrip('-')}-{suffix}".lstrip("-")


def label_value(name: str) -> str:
    """Returns an object's name as the value of a label, shortened if it is too long."""
    return name if len(name) <= LABEL_LENGTH else dns_label(name)

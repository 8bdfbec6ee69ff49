"""The name under which the operator writes. It stands apart, so that deciding can know it without the client."""

MANAGER = "rangr"

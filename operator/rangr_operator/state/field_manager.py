"""The name under which the operator writes. It stands apart, so that `decide` need not import the API client."""

MANAGER = "rangr"

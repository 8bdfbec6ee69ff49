"""The client for the API server: requests, watches, credentials and leader election."""

"""What the operator tells people: statuses, Events and metrics."""

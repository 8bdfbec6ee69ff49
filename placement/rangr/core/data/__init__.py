"""The problem as arrays, its routes, and the containers that the searches share."""

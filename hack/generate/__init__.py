"""`make generate`: the files that are made from others."""

"""The map: one page, served live or saved as a file."""

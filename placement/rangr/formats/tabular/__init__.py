"""Reads tables as spreadsheets save them, and writes CSV that they can safely open."""

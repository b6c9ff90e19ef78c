"""Stored results: reading them, their schema, and their checks."""

from importlib.resources import files


def schema_text() -> str:
    return files(__name__).joinpath("lcs.schema.json").read_text(encoding="utf-8")

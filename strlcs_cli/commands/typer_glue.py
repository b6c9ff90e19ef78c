"""Lets a command take a dataclass of options, so that options which commands share are declared once."""

from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any, get_args

import typer

PANELS = "Motifs", "More constraints", "Scoring", "Input", "Filters", "Output", "Solver"
MOTIFS, MORE_MOTIFS, SCORING, INPUT, FILTERS, OUTPUT, SOLVER = PANELS


def option(*names: str, help: str, panel: str, metavar: str = " ", **more: Any) -> Any:
    """The blank metavar keeps Typer from printing <bool> beside a flag. Each help text names its default first."""
    return typer.Option(*names, help=help, rich_help_panel=panel, metavar=metavar, show_default=False, **more)


def format_option(formats: object) -> Any:
    *others, last = get_args(formats)
    return option("--format", help=f"{', '.join(others)}, or {last}.", panel=OUTPUT, metavar="NAME")


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it: with one parameter for each field of each dataclass that it takes."""
    groups: dict[str, tuple[Callable[..., object], list[str]]] = {}
    parameters: list[Parameter] = []
    for name, parameter in signature(command).parameters.items():
        if is_dataclass(parameter.annotation) and isinstance(parameter.annotation, type):
            members = signature(parameter.annotation).parameters
            groups[name] = parameter.annotation, list(members)
            parameters += members.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def flat(**values: Any) -> None:
        built = {name: group(**{each: values.pop(each) for each in names}) for name, (group, names) in groups.items()}
        command(**built, **values)

    ordered = [each.replace(kind=Parameter.KEYWORD_ONLY) for each in sorted(parameters, key=_panel_number)]
    flat.__signature__ = Signature(ordered)  # type: ignore[attr-defined]
    flat.__annotations__ = {each.name: each.annotation for each in ordered}
    return flat


def _panel_number(parameter: Parameter) -> int:
    """The help shows panels in the order of their first options."""
    panel = get_args(parameter.annotation)[1].rich_help_panel
    return PANELS.index(panel) if panel in PANELS else -1

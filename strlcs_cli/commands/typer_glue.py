"""Declaring options for Typer, in dataclasses that the commands share."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, get_args

import typer

PANELS = "Motifs", "More constraints", "Scoring", "Input", "Filters", "Output", "Solver"
MOTIFS, MORE_MOTIFS, SCORING, INPUT, FILTERS, OUTPUT, SOLVER = PANELS


def option(*names: str, help: str, panel: str, metavar: str = " ") -> Any:
    """The blank metavar keeps Typer from printing <bool> beside a flag. The help text itself gives the default."""
    return typer.Option(*names, help=help, rich_help_panel=panel, metavar=metavar, show_default=False)


def choice_option(*names: str, of: object, panel: str, about: str = "") -> Any:
    """The first choice must be the default."""
    default, *others, last = get_args(of)
    listed = ", ".join([f"{default} (default)", *others])
    return option(*names, help=f"{about}{listed} or {last}.", panel=panel, metavar="NAME")


def with_groups(command: Callable[..., None], panel_titles: Mapping[str, str]) -> Callable[..., None]:
    """The command as Typer needs it: with one parameter for each field of each dataclass that it takes.

    `panel_titles` renames some panels of its help.
    """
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

    ordered = [_as_keyword(each, panel_titles) for each in sorted(parameters, key=_panel_number)]
    flat.__signature__ = Signature(ordered)  # type: ignore[attr-defined]
    flat.__annotations__ = {each.name: each.annotation for each in ordered}
    return flat


def _as_keyword(parameter: Parameter, panel_titles: Mapping[str, str]) -> Parameter:
    kind, declared = get_args(parameter.annotation)
    if title := panel_titles.get(declared.rich_help_panel):
        declared = copy(declared)  # other commands share it
        declared.rich_help_panel = title
        parameter = parameter.replace(annotation=Annotated[kind, declared])
    return parameter.replace(kind=Parameter.KEYWORD_ONLY)


def _panel_number(parameter: Parameter) -> int:
    """The help shows panels in the order of their first options."""
    panel = get_args(parameter.annotation)[1].rich_help_panel
    return PANELS.index(panel) if panel in PANELS else -1

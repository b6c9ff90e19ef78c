"""Typer as the commands need it: options in dataclasses that commands share, and help without Python's types."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import is_dataclass
from functools import partial, wraps
from inspect import Parameter, Signature, signature
from types import NoneType
from typing import Annotated, Any, get_args

import typer
from msgspec import ValidationError, convert
from typer.core import TyperArgument, TyperCommand, TyperGroup

from strlcs_cli.commands.output_files import PipeClosed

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


@contextmanager
def _printing_help(command: TyperCommand | TyperGroup, context: Any) -> Iterator[None]:
    # Typer would print <str> beside each argument, and <bool> beside --help.
    for parameter in command.get_params(context):
        if isinstance(parameter, TyperArgument) or "--help" in parameter.opts:
            vars(parameter)["display_type_rich"] = lambda ctx: None
    try:
        yield
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # which Rich answers with status 1
            raise PipeClosed from None
        raise


def _spare_pydantic(command: TyperCommand | TyperGroup, context: Any) -> None:
    """Typer converts values with Pydantic, whose import is a sixth of a short run. So it gets only doubtful ones."""

    def process_value(parameter: Any, context: Any, value: Any) -> Any:
        if value is None and not parameter.required:
            return None
        if not parameter.callback:
            declared, _ = get_args(command.callback.__annotations__[parameter.name])
            kind = get_args(declared)[0] if NoneType in get_args(declared) else declared  # or "null" would be None
            with suppress(ValidationError, UnicodeError):
                return convert(value, kind, strict=False)
        return type(parameter).process_value(parameter, context, value)

    for parameter in command.get_params(context):
        vars(parameter)["process_value"] = partial(process_value, parameter)


class PlainCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _spare_pydantic(self, ctx)
        return super().parse_args(ctx, args)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [piece.strip("{}") for piece in super().collect_usage_pieces(ctx)]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        with _printing_help(self, ctx):
            super().format_help(ctx, formatter)


class PlainGroup(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _spare_pydantic(self, ctx)
        return super().parse_args(ctx, args)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        with _printing_help(self, ctx):
            super().format_help(ctx, formatter)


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

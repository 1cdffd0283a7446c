"""Flags that mirror the API's options: `--score-column fico` is `score_column=fico`.

They are passed on by name and judged by the API's own models, so the two cannot drift apart.
"""

from collections.abc import Collection, Mapping
from inspect import Parameter, Signature
from pkgutil import resolve_name
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from cutline.errors import InputError

_PASSED_ON = "cutline.passed_on"
_READ_OPTIONS = "cutline.files.options:ReadOptions"
_KINDS = {"number": "NUMBER", "integer": "N", "array": "A,B,...", "boolean": "true|false"}


class _PassesFlagsOn(TyperCommand):
    """Sets undeclared flags aside with their values, wherever they stand among the arguments."""

    # By panel of the help, the model that has its flags. They are imported only to show it.
    models: Mapping[str, str]
    unused: Collection[str]

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        declared = {f for p in self.get_params(ctx) for f in (*p.opts, *p.secondary_opts)}
        kept, words = [], iter(args)
        for word in words:
            flag, equals, value = word.partition("=")
            if word == "--":
                kept += [word, *words]
            elif not flag.startswith("--") or flag in declared:
                kept.append(word)
            elif (given := value if equals else next(words, None)) is None:
                raise InputError(f"{flag}: it is not a known flag, or it lacks its value")
            else:
                ctx.meta.setdefault(_PASSED_ON, []).append((flag[2:].replace("-", "_"), given))
        return super().parse_args(ctx, kept)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        declared = self.params
        self.params = [*declared, *self._passed_on({param.name for param in declared})]
        try:
            super().format_help(ctx, formatter)
        finally:
            self.params = declared

    def _passed_on(self, declared: set[str | None]) -> list[Any]:
        """As Typer would make them, had the command declared them."""
        options = {
            name: Annotated[str | None, _option(name, field, panel)]
            for panel, model in self.models.items()
            for name, field in resolve_name(model).model_json_schema()["properties"].items()
            if name not in declared and name not in self.unused
        }

        def command() -> None: ...

        parameters = [Parameter(name, Parameter.KEYWORD_ONLY, default=None) for name in options]
        vars(command)["__signature__"], command.__annotations__ = Signature(parameters), options
        app = typer.Typer(add_completion=False)
        app.command()(command)
        return typer.main.get_command(app).params


def _option(name: str, field: Mapping[str, Any], panel: str) -> Any:
    kind, is_column = field.get("anyOf", [field])[0], name.endswith("_column")
    said, words = field.get("description", ""), kind.get("enum", [])
    said += "" if all(word in said for word in words) else f" One of {', '.join(words)}."
    return typer.Option(
        "--" + name.replace("_", "-"),
        metavar="NAME" if is_column else _KINDS.get(kind.get("type"), "TEXT"),
        help=said.strip(),
        rich_help_panel="Columns, where the headings differ" if is_column else panel,
    )


def with_file_flags(own: str | None = None, unused: Collection[str] = ()) -> dict[str, Any]:
    """`own` names the model of the command's other options, as module:Class."""
    models = ({"More options": own} if own else {}) | {"How to read the file": _READ_OPTIONS}
    return {"cls": type("Command", (_PassesFlagsOn,), {"models": models, "unused": unused})}


def pairs_from(context: typer.Context, **declared: object) -> list[tuple[str, str]]:
    """The declared options that were given, and the flags that the command did not declare."""
    pairs = [(name, str(value)) for name, value in declared.items() if value is not None]
    return [*pairs, *context.meta.get(_PASSED_ON, [])]

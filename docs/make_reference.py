"""Write docs/reference.md from the docstrings and the command's help: python docs/make_reference.py

Annotations and Typer's own layout of its help are left out, since they are spelt differently from one
version of Python, NumPy or Typer to the next.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import typer

import matching_core as mc
from matching_core import cli
from matching_core._utils.vocabulary import JOB_WORDS
from matching_core.markets import Market
from matching_core.simulation.market_kinds import markets_built_with
from matching_core.simulation.settings import SETTINGS
from matching_core.ui.link import spell
from matching_core.welfare.held_out import Forecast, HeldOut, hold_out
from matching_core.welfare.regret import Bounds

PAGE = Path(__file__).with_name("reference.md")
WIDTH = 100

OPENING = """\
<!-- Made by `python docs/make_reference.py`. Edit the docstring or the flag's help, and run that again. -->
# Reference

Look up a function, a result or a flag here. To get started, read the [tutorial](tutorial.md) or
[The library](library.md) instead. The [glossary](glossary.md) explains the words. A number in brackets, such
as (13), is an equation of Hazard and Kitagawa (2025).

The examples assume these imports:

```python
import numpy as np
import pandas as pd

import matching_core as mc
from matching_core import *
from matching_core.welfare.held_out import hold_out
```"""

TOPICS = {
    "empirical": "Your own data",
    "your_data": "Your own data",
    "tables": "Reading files",
    "learners": "Learning costs",
    "transport": "Plans",
    "welfare": "Gains and regret",
    "markets": "Simulated markets",
    "study": "Studies",
    "errors": "Errors and warnings",
}
"""A heading for each part of the package that has exports, in the page's order."""

ALSO_PUBLIC = {
    Market: "matching_core.markets",
    Bounds: "matching_core.welfare.regret",
    Forecast: "matching_core.welfare.held_out",
    hold_out: "matching_core.welfare.held_out",
    HeldOut: "matching_core.welfare.held_out",
}
"""What an export returns or a release promises, beyond `matching_core.__all__`, and where it is found."""

PLUMBING = {
    *("assign_from", "evaluated", "evaluation", "files", "nbytes", "of", "tasks"),
    *("block_costs", "costs_within", "encoded_costs", "encoded_paired", "levels_of"),
    *("noise", "pattern", "pattern_kept_within", "residuals", "slope", "spread_of"),
}
"""Members that one part of the package offers to another. They are only named."""


def reference() -> str:
    """The whole page."""
    topics = exports_by_topic()
    root = typer.main.get_command(cli.app)
    commands = {"who-with-whom": root} | {f"who-with-whom {name}": one for name, one in root.commands.items()}

    contents = {title: [heading(export) for export in exports] for title, exports in topics.items()}
    contents["Commands"] = [f"`{name}`" for name in commands]
    contents["Keys of a link"] = []
    rows = [f"| {link(title)} | {', '.join(map(link, names))} |" for title, names in contents.items()]

    blocks = [OPENING, "\n".join(["| Topic | Names |", "|---|---|", *rows])]
    for title, exports in topics.items():
        blocks.append(f"## {title}")
        for export in exports:
            blocks.extend(describe_export(export))
    blocks += ["## Commands", docstring(cli)]
    for name, command in commands.items():
        blocks.extend(describe_command(name, command))
    blocks += ["## Keys of a link", table_of_keys()]
    return "\n\n".join(blocks) + "\n"


def table_of_keys() -> str:
    lines = ["| Key | Read by | Meaning | Values | Default |", "|---|---|---|---|---|"]
    for key, setting in SETTINGS.items():
        if setting.lesson:
            reader = f"Lesson {setting.lesson}"
        elif markets := markets_built_with(key):
            reader = f"Market {' or '.join(f'`{market}`' for market in markets)}"
        else:
            reader = f"`/{setting.page}`" if setting.page else "Every page"
        default = "" if setting.default in (None, "") else f"`{spell(setting.default)}`"
        lines.append(
            f"| `{key}` | {reader} | {JOB_WORDS.fill(setting.help)} | {setting.values} | {default} |"
        )
    return "\n".join(lines)


def exports_by_topic() -> dict[str, list[Any]]:
    """Within a topic, functions come before the classes that they return."""
    exports = [getattr(mc, name) for name in mc.__all__ if name != "__version__"]
    topics: dict[str, list[Any]] = {title: [] for title in TOPICS.values()}
    for export in sorted([*exports, *ALSO_PUBLIC], key=inspect.isclass):
        topics[TOPICS[export.__module__.split(".")[1]]].append(export)
    return topics


def heading(export: Any) -> str:
    return f"class `{export.__name__}`" if inspect.isclass(export) else f"`{export.__name__}`"


def link(title: str) -> str:
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{title.removeprefix('class ')}](#{anchor})"


def describe_export(export: Any) -> Iterator[str]:
    name, text = export.__name__, docstring(export)
    yield f"### {heading(export)}"
    if export in ALSO_PUBLIC:
        yield f"In `{ALSO_PUBLIC[export]}`."
    if inspect.isfunction(export) or "Parameters" in sections(text):
        yield signature(name, export)
    if inspect.isclass(export):
        yield from describe_class(export)
    else:
        yield from as_markdown(sections(text))


def describe_class(kind: type) -> Iterator[str]:
    """Properties join the docstring's attributes, and each method gets a heading."""
    parts = sections(docstring(kind))
    attributes = parts.get("Attributes", "")
    listed = {name for title, _ in entries(attributes) for name in title.partition(" : ")[0].split(", ")}
    methods, plumbing = {}, []
    for name, member in members(kind):
        if name in PLUMBING:
            plumbing.append(f"`{name}`")
        elif inspect.isfunction(member):
            methods[name] = member
        elif name not in listed:
            attributes += f"\n{name} : \n{textwrap.indent(docstring(member), '    ')}"

    examples = parts.pop("Examples", "")
    yield from as_markdown(parts | {"Attributes": attributes.strip(), "Examples": examples})
    if plumbing:
        yield f"For the package's own use: {', '.join(plumbing)}."
    for name, method in methods.items():
        yield f"#### `{kind.__name__}.{name}`"
        yield signature(name, method)
        yield from as_markdown(sections(docstring(method)))


def members(kind: type) -> Iterator[tuple[str, Any]]:
    """Public methods and properties, in the order of the source."""
    for name, member in vars(kind).items():
        if name.startswith("_"):
            continue
        if isinstance(member, classmethod | staticmethod):
            yield name, member.__func__
        elif inspect.isfunction(member) or isinstance(member, property | cached_property):
            yield name, member


def docstring(thing: Any) -> str:
    if not thing.__doc__:
        function = getattr(thing, "fget", None) or getattr(thing, "func", thing)
        raise ValueError(f"{function.__qualname__} is public, so it needs a docstring.")
    return inspect.cleandoc(thing.__doc__)


def signature(name: str, function: Callable[..., Any]) -> str:
    """The arguments' names, kinds and defaults."""
    words = []
    for argument in inspect.signature(function).parameters.values():
        if argument.kind is argument.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if callable(argument.default) and argument.default is not argument.empty:
            words.append(f"{argument.name}=...")
        elif argument.name != "self":
            words.append(str(argument.replace(annotation=argument.empty)))
    call = textwrap.fill(f"{name}({', '.join(words)})", WIDTH, subsequent_indent="    ")
    return f"```text\n{call}\n```"


def sections(text: str) -> dict[str, str]:
    """A numpy-style docstring by its underlined titles. The opening has the title ""."""
    opening, *rest = re.split(r"^(\w+)\n-{3,}\n", text, flags=re.MULTILINE)
    titled = zip(rest[::2], rest[1::2], strict=True)
    return {"": opening.strip()} | {title: body.strip() for title, body in titled}


def entries(section: str) -> list[tuple[str, str]]:
    """Each line that is not indented, with the indented lines under it as one."""
    found = re.findall(r"^(\S.*)((?:\n+ .*)*)", section, flags=re.MULTILINE)
    return [(title, " ".join(body.split())) for title, body in found]


def as_markdown(parts: dict[str, str]) -> Iterator[str]:
    for title, body in parts.items():
        if not body:
            continue
        if title in ("", "Notes"):
            yield body
        elif title == "Examples":
            yield f"```pycon\n{body}\n```"
        else:
            yield f"**{title}**"
            yield "\n".join(bullet(*entry) for entry in entries(body))


def bullet(title: str, meaning: str) -> str:
    names, _, kind = title.partition(" : ")
    words = [f"- `{names}`"]
    if kind:
        words.append(f" ({kind})")
    if meaning:
        words.append(f": {meaning}")
    return "".join(words)


def describe_command(name: str, command: Any) -> Iterator[str]:
    yield f"### `{name}`"
    yield inspect.cleandoc(command.help)
    rows = [flag_row(flag) for flag in command.params if not flag.hidden]
    yield "\n".join(["| Flag | Meaning | Default |", "|---|---|---|", *rows])


def flag_row(flag: Any) -> str:
    # A flag whose default depends on others states it at the end of its help.
    meaning, _, stated_default = (flag.help or "").partition("[default: ")
    default = stated_default.removesuffix("]")
    if flag.param_type_name == "argument":
        spelling = flag.metavar or flag.name.upper()
    elif flag.is_flag:
        spelling = " / ".join([*flag.opts, *flag.secondary_opts])
    else:
        spelling = f"{flag.opts[0]} {flag.metavar or 'VALUE'}"

    if flag.required:
        default = "Required"
    elif flag.default is True:
        default = f"`{flag.opts[0]}`"
    elif flag.default is not False and flag.default not in (None, ""):
        default = f"`{flag.default}`"
    cells = [f"`{spelling}`", meaning.strip(), default]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")

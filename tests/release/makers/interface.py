"""Describes everything that an outside program can depend on. It runs on the release and on today's code."""

import dataclasses
import importlib
import inspect
import json
import math
import re

import openpyxl
import pandas as pd
import typer

import matching_core as mc
from matching_core import cli
from matching_core.markets import FrenchMarket, Market
from matching_core.study import shipped
from matching_core.ui import link, navigation
from matching_core.welfare import held_out
from matching_core.welfare.regret import Bounds
from tests.release.command import EXAMPLE_HISTORY, EXAMPLE_ROSTERS, HAS_ANALYSE, HAS_PILOTS, run

MADE_BY_THE_LIBRARY = ("CostModel", "welfare.held_out.HeldOut", "Analysis", "Result")
"""Classes that the library alone makes, from parts that are private."""


def objects():
    """The exports, the types that they return, and what the manual imports from deeper down."""
    return {
        **{name: getattr(mc, name) for name in mc.__all__ if callable(getattr(mc, name))},
        **{kind.__name__: kind for kind in (Market, FrenchMarket, Bounds)},
        **{f"welfare.held_out.{name}": getattr(held_out, name) for name in ("hold_out", "HeldOut")},
        **{f"study.shipped.{name}": getattr(shipped, name) for name in ("paper_study", "pack", "Shipped")},
        "cli.main": cli.main,
        **({"Result": importlib.import_module("matching_core.your_data").Result} if HAS_ANALYSE else {}),
    }


def signature(function):
    """As it would be written, without types. A default that is a function is `...`."""
    bare = [
        each.replace(annotation=each.empty, default=... if inspect.isfunction(each.default) else each.default)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...")


def _attributes(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    # `write_brief` was the package's own hook between two layers, and no manual named it.
    return sorted(name for name in {*fields, *dir(kind)} - {"write_brief"} if not name.startswith("_"))


def python():
    signatures, attributes, errors = {}, {}, {}
    for name, value in objects().items():
        if not inspect.isclass(value):
            signatures[name] = signature(value)
        elif issubclass(value, Exception):
            errors[name] = [base.__name__ for base in value.__mro__[1:-2]]
        else:
            if name not in MADE_BY_THE_LIBRARY:
                signatures[name] = signature(value)
            attributes[name] = _attributes(value)
            for method in attributes[name]:
                if callable(getattr(value, method, None)):
                    signatures[f"{name}.{method}"] = signature(getattr(value, method))
    # The rest of a `HeldOut` is its working state.
    attributes["welfare.held_out.HeldOut"] = [
        name
        for name in attributes["welfare.held_out.HeldOut"]
        if callable(getattr(held_out.HeldOut, name, 0))
    ]
    names = [*mc.__all__, *(f"welfare.held_out.{name}" for name in held_out.__all__)]
    return {"names": names, "signatures": signatures, "attributes": attributes, "errors": errors}


def flags():
    """Each command's flags, with what they take and their defaults."""
    root = typer.main.get_command(cli.app)
    return {
        f"who-with-whom {name}".strip(): dict(pair for option in command.params for pair in _flag(option))
        for name, command in {"": root, **root.commands}.items()
    }


def _flag(option):
    if option.param_type_name == "argument":
        yield option.metavar, "an argument"
    elif option.is_flag:
        for spellings, default in (option.opts, option.default), (option.secondary_opts, not option.default):
            yield from ((spelling, f"a switch, {'on' if default else 'off'}") for spelling in spellings)
    else:
        default = "required" if option.required else f"by default {option.default}"
        yield from ((spelling, f"a value, {default}") for spelling in option.opts)


def links():
    """Each key's default, and the ends of its range or its choices."""

    def accepted(values):
        kind = type(values).__name__
        if kind == "Number":
            return [link.spell(float(values.low)), link.spell(float(values.high)), *values.words]
        if hasattr(values, "options"):
            return list(values.options)
        return {
            "Switch": ["0", "1", "false", "true"],
            "Placed": ["0", "413"],
            "Order": ["12345", "54321"],
            "Typed": ["Élèves & Co"],
            "Pinned": ["gamma=0.1&eta=auto"],
        }[kind]

    # The first three releases had no table of settings.
    kinds = getattr(link, "KINDS", None) or {key: row.values for key, row in link.SETTINGS.items()}
    return {
        key: {"default": link.spell(link.DEFAULTS[key]), "accepts": accepted(values)}
        for key, values in kinds.items()
    }


def pages():
    return {"/" if name == navigation.HOME else f"/{name}": f"{name}.py" for name in navigation.PAGES}


def keys(value, path=""):
    """The path of every key in a JSON value."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}".lstrip(".")
            yield from keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from keys(inner, f"{path}[]")


def outputs(folder):
    """The files, JSON keys and columns that the commands give."""
    run("example .", folder)
    history = folder / "history.csv"
    history.write_bytes(b"".join(history.read_bytes().splitlines(keepends=True)[:3_001]))
    small = "--market-size 10 --train-size 200 --learner linear"
    run(f"study {small} --repetitions 1 --jobs 1 --out study", folder)
    lines = {
        "simulate": f"{small} --report brief.html",
        "evaluate": f"{EXAMPLE_HISTORY} --learner linear",
        "assign": f"{EXAMPLE_HISTORY} {EXAMPLE_ROSTERS} --learner linear --out result",
    }
    if HAS_ANALYSE:
        lines["simulate"] += " --slides talk.pptx"
        lines["assign"] += " --still-to-come 20"
    if HAS_PILOTS:
        lines["simulate"] += " --decision"
        lines["pilot"] = "--results pilot/results.csv --outcome found_job --higher-is-better"
        _finished_pilot(folder)
    documents = {f"{name} --json": run(f"{name} {line} --json", folder) for name, line in lines.items()}
    files = {
        path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("[!.]*")) if path.is_file()
    }
    documents |= {name: path.read_bytes() for name, path in files.items() if path.suffix == ".json"}
    columns = {
        name: path.read_text(encoding="utf-8-sig").splitlines()[0].split(",")
        for name, path in files.items()
        if path.suffix == ".csv"
    }
    for sheet in openpyxl.load_workbook(files["result/assignment.xlsx"]):
        columns[f"result/assignment.xlsx#{sheet.title}"] = [cell.value for cell in sheet[1]]
    columns["Market.sample"] = list(mc.french_market().sample(1))
    # Which packages are listed depends on the platform.
    packages = re.compile(r"(software|versions)\.")
    found = {name: dict.fromkeys(keys(json.loads(text))) for name, text in documents.items()}
    return {
        "files": list(files),
        "keys": {name: [key for key in each if not packages.search(key)] for name, each in found.items()},
        "columns": columns,
    }


def _finished_pilot(folder):
    run(f"assign {EXAMPLE_HISTORY} {EXAMPLE_ROSTERS} --learner linear --pilot 0.5 --out pilot", folder)
    drawn = pd.read_csv(folder / "pilot" / "assignment.csv")
    drawn.assign(found_job=drawn.index % 2).to_csv(folder / "pilot" / "results.csv", index=False)


def parameters(text):
    """The inverse of `signature`."""
    return inspect.signature(eval(f"lambda {text[1:-1]}: None", {"inf": math.inf})).parameters


def make(folder):
    described = {**python(), "flags": flags(), "pages": pages(), "links": links(), **outputs(folder)}
    text = json.dumps(described, indent=2)
    a_list_a_line = re.sub(
        r"\[\n\s+(.*?)\n\s+\]", lambda m: f"[{' '.join(m[1].split())}]", text, flags=re.DOTALL
    )
    (folder / "interface.json").write_text(f"{a_list_a_line}\n", encoding="utf-8")

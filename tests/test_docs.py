"""The manual's examples run, its links lead somewhere, and the files that it names exist."""

import doctest
import re
import runpy
import textwrap
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import pytest

import matching_core as mc
from matching_core.cli import app
from matching_core.simulation.settings import SETTINGS

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)


def read(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    """Each Python block, with the number of lines above it."""
    text = read(page)
    return [
        (text.count("\n", 0, block.start(2)), textwrap.dedent(block[2]))
        for block in FENCE.finditer(text)
        if block[1] in ("python", "py", "pycon")
    ]


def run_examples(page):
    """In order and in one namespace, as a reader would. A block with prompts must print what it shows."""
    names = {"__name__": "__main__"}
    for above, code in examples(page):
        if code.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), above)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            assert not runner.run(test, clear_globs=False).failed
            names = test.globs
        else:
            exec(compile("\n" * above + code, page, "exec"), names)
    return names


def anchors(page):
    """As GitHub makes them from headings."""
    found = []
    for heading in re.findall(r"^#+ (.+)", FENCE.sub("", read(page)), re.MULTILINE):
        found.append(re.sub(r"[^\w -]", "", re.sub(r"\]\(.*?\)", "", heading).lower()).replace(" ", "-"))
    return {f"{name}-{n}" if (n := found[:k].count(name)) else name for k, name in enumerate(found)}


def broken_links(page):
    def leads_somewhere(link):
        file, _, anchor = unquote(link).partition("#")
        target = page.parent / file if file else page
        return target.exists() and (not anchor or anchor in anchors(target))

    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", read(page)))
    return [link for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", prose) if not leads_somewhere(link)]


@cache
def source_paths():
    folders = ("matching_core", "pages", "tests", "benchmarks", "docs")
    paths = [*ROOT.iterdir(), *(path for folder in folders for path in (ROOT / folder).rglob("*"))]
    return [f"/{path.relative_to(ROOT).as_posix()}" for path in paths]


def missing_files(text):
    """Source files, folders and benchmarks. A name may leave out the folders above it."""
    names = re.findall(r"`(?:python |pytest )?(\w[\w/]*(?:\.(?:py|js|css|toml)|/)|tests/[\w/]+)[` ]", text)
    names += [f"benchmarks/{name}.py" for name in re.findall(r"\bbenchmarks\.(\w+)", text)]
    return [
        name for name in names if not any(path.endswith(f"/{name.rstrip('/')}") for path in source_paths())
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if examples(page)])
def test_a_pages_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_examples(PAGES[name]).keys() > {"__name__", "__builtins__"}


@pytest.mark.parametrize("name", PAGES)
def test_a_pages_links_and_anchors_lead_somewhere(name):
    assert broken_links(PAGES[name]) == []


@pytest.mark.parametrize("name", PAGES)
def test_the_files_that_a_page_names_exist(name):
    assert missing_files(read(PAGES[name])) == []


def test_a_missing_file_is_noticed():
    text = "`ui/live.js`, `exact/` and `ui/gone.py`, `gone/`. Run `python -m benchmarks.gone` on `a.csv`."
    assert missing_files(text) == ["ui/gone.py", "gone/", "benchmarks/gone.py"]


def test_the_method_names_functions_of_the_papers_file():
    steps = re.findall(r"\| `(\w+)` \| `[\w/]+\.py` \|", read(PAGES["docs/method.md"]))
    assert steps
    assert [name for name in steps if f"\ndef {name}(" not in read(ROOT / "matching_core/paper.py")] == []


def test_broken_examples_and_links_are_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The `eta`, chosen\n[a](#the-eta-chosen) [b](page.md#comment) [c](gone.md)\n"
        "```python\n# comment\nx = 1\n```\n1. Then:\n\n   ```pycon\n   >>> x + 1\n   2\n   ```\n"
    )
    assert broken_links(page) == ["page.md#comment", "gone.md"]
    assert run_examples(page)["x"] == 1
    page.write_text(read(page).replace("x = 1", "x = 5"))
    with pytest.raises(AssertionError):
        run_examples(page)


def test_the_reference_is_what_the_docstrings_and_the_help_say():
    fresh = runpy.run_path(str(ROOT / "docs/make_reference.py"))["reference"]()
    assert read(PAGES["docs/reference.md"]) == fresh, "Stale. Run: python docs/make_reference.py"


def test_the_reference_has_every_export_and_command():
    text = read(PAGES["docs/reference.md"])
    names = [name for name in mc.__all__ if name != "__version__"]
    names += [f"who-with-whom {command.callback.__name__}" for command in app.registered_commands]
    assert [name for name in names if not re.search(f"^### (class )?`{name}`$", text, re.MULTILINE)] == []


def test_every_key_of_a_link_is_described():
    assert [key for key in SETTINGS if f"\n| `{key}` |" not in read(PAGES["docs/reference.md"])] == []

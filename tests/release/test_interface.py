"""Nothing in a release's interface, as held in `interfaces`, goes or changes. Additions are free."""

import json
from pathlib import Path

import pytest

from matching_core._utils.app_folder import APP_FOLDER
from matching_core.ui import link
from tests.release.makers import interface
from tests.release.releases import RELEASES

SNAPSHOTS = {
    release: json.loads((Path(__file__).with_name("interfaces") / f"{release}.json").read_bytes())
    for release in RELEASES
}


def entries(part):
    """A test's case for each entry in this part of each release's interface: its name and its value."""
    return [
        pytest.param(name, value, id=f"{release}-{name}")
        for release, snapshot in SNAPSHOTS.items()
        for name, value in snapshot[part].items()
    ]


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return interface.python() | interface.outputs(tmp_path_factory.mktemp("outputs"))


@pytest.fixture(scope="module")
def signatures():
    return interface.python()["signatures"]


def lost(released, present):
    return [name for name in released if name not in present]


def broken_arguments(released, present):
    """The arguments that would break a call written for the released signature."""
    then, now = interface.parameters(released), interface.parameters(present)

    def is_kept(old):
        new = now.get(old.name)
        has_a_position = old.kind not in (old.KEYWORD_ONLY, old.VAR_KEYWORD)
        return (
            new is not None
            and new.kind == old.kind
            and (old.default is old.empty or new.default == old.default)
            and (not has_a_position or list(now).index(old.name) == list(then).index(old.name))
        )

    def is_required(new):
        return new.default is new.empty and new.kind not in (new.VAR_POSITIONAL, new.VAR_KEYWORD)

    return [name for name in then if not is_kept(then[name])] + [
        name for name in now if name not in then and is_required(now[name])
    ]


@pytest.mark.parametrize(
    ("present", "broken"),
    [
        ("(a, b=1, new=0, *, newer=0, c=2)", []),
        ("(a=None, b=1.0, *, c=2)", []),
        ("(a, new=0, b=1, *, c=2)", ["b"]),
        ("(a, b=5, *, c=2)", ["b"]),
        ("(a, b, *, c=2)", ["b"]),
        ("(a, *, b=1, c=2)", ["b"]),
        ("(a, b=1)", ["c"]),
        ("(renamed, b=1, *, c=2)", ["a", "renamed"]),
        ("(a, b=1, *, c=2, new)", ["new"]),
    ],
)
def test_a_change_to_a_signature_is_told_from_an_addition(present, broken):
    assert broken_arguments("(a, b=1, *, c=2)", present) == broken


def test_a_keyword_may_be_added_before_the_other_keywords_but_they_may_not_go():
    assert broken_arguments("(a, **rest)", "(a, *, new=0, **rest)") == []
    assert broken_arguments("(a, **rest)", "(a, *, new=0)") == ["rest"]


def test_the_snapshot_is_the_releases(release, made_by_release):
    made = made_by_release(interface) / "interface.json"
    assert json.loads(made.read_bytes()) == SNAPSHOTS[release], f"The release's own description is {made}"


@pytest.mark.parametrize("part", ["names", "files"])
def test_names_and_files_stay(today, release, part):
    assert lost(SNAPSHOTS[release][part], today[part]) == []


@pytest.mark.parametrize(("name", "released"), entries("signatures"))
@pytest.mark.quick
def test_arguments_keep_their_names_order_kinds_and_defaults(signatures, name, released):
    assert broken_arguments(released, signatures[name]) == []


@pytest.mark.parametrize(("name", "released"), entries("attributes"))
def test_attributes_stay(today, name, released):
    assert lost(released, today["attributes"][name]) == []


@pytest.mark.parametrize(("name", "released"), entries("errors"))
def test_errors_keep_their_base_classes(today, name, released):
    assert lost(released, today["errors"][name]) == []


@pytest.mark.parametrize(("name", "released"), entries("keys"))
def test_json_keys_stay(today, name, released):
    assert lost(released, today["keys"][name]) == []


@pytest.mark.parametrize(("table", "released"), entries("columns"))
def test_columns_stay_in_their_order(today, table, released):
    assert [column for column in today["columns"][table] if column in released] == released


@pytest.mark.parametrize(("command", "released"), entries("flags"))
@pytest.mark.quick
def test_flags_keep_their_defaults_and_no_new_one_is_required(command, released):
    present = interface.flags()[command]
    assert {flag: present.get(flag) for flag in released} == released
    assert [flag for flag in lost(present, released) if present[flag].endswith("required")] == []


def test_the_command_keeps_its_entry_point():
    assert 'who-with-whom = "matching_core.cli:main"' in (APP_FOLDER / "pyproject.toml").read_text()


@pytest.mark.parametrize(("path", "script"), entries("pages"))
@pytest.mark.quick
def test_a_page_keeps_its_path(path, script):
    assert interface.pages()[path] == script
    assert (APP_FOLDER / "pages" / script).is_file()


@pytest.mark.parametrize(("key", "released"), entries("links"))
@pytest.mark.quick
def test_a_links_key_keeps_its_default_and_its_range(key, released):
    assert link.spell(link.read_link({})[0][key]) == released["default"]
    assert [text for text in released["accepts"] if link.read_link({key: text})[1]] == []

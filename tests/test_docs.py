import re
from pathlib import Path

import pytest

from matching_core.ui.link import KINDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_librarys_example_runs():
    names = {}
    exec(re.search(r"```python\n(.*?)```", read("library.md"), re.DOTALL)[1], names)
    assert sorted(names["assignment"]) == list(range(200))


def test_every_key_of_a_link_is_described():
    assert [key for key in KINDS if not re.search(f"`{key}[`=]", read("dashboard.md"))] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []

"""`help()` on an export is short to read, and complete."""

import inspect
import pydoc

import pytest

import matching_core as mc

EXPORTS = {name: getattr(mc, name) for name in mc.__all__ if callable(getattr(mc, name))}


@pytest.mark.parametrize("name", EXPORTS)
def test_help_has_a_short_signature_its_parts_and_an_example(name):
    export = EXPORTS[name]
    text = inspect.getdoc(export)
    assert ">>>" in text
    if inspect.isfunction(export):
        assert len(pydoc.plain(pydoc.render_doc(export)).split(text.splitlines()[0])[0]) < 800
        assert "Returns\n-------" in text
        described = text.partition("Parameters\n----------")[2].partition("Returns\n-------")[0]
        assert [own for own in inspect.signature(export).parameters if own not in described] == []

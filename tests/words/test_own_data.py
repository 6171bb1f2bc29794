"""A user's own data take the two nouns: on the page, in the brief and the slides, and in the commands."""

import json

import pytest

import matching_core as mc
from matching_core.cli import main
from matching_core.report.your_data import agency_slides
from tests.words.shown import in_brief, in_slides, on_page, opened, type_in
from tests.your_data import agency

pytestmark = pytest.mark.slow

NOUNS = {"people_are": "<i>mice", "person_is": "<i>mouse", "providers_are": "vets"}


def test_the_brief_and_the_slides():
    analysis = mc.analyse(agency.history(), "y", True, "x", "w", provider_id="provider", **NOUNS)
    result = analysis.assign(
        agency.people(40), agency.providers([10] * 4), person_id="person", capacity="places"
    )
    brief = result.write_brief()
    assert "<i>m" not in brief
    for texts in (
        in_brief(brief),
        in_slides(agency_slides(result.evaluation, result.inputs, result.assignment)),
    ):
        shown = " ".join(texts)
        assert "The plan pairs <i>mice by “x” with vets by “w”" in shown
        assert "each kind of <i>mouse" in shown
        assert "People" not in shown
        assert "Provider" not in shown
    assert "40 <i>mice assigned to 4 vets" in str(result)


def test_a_record_holds_no_words_and_is_replayed_in_any(tmp_path, capsys):
    tables = {"history": agency.history(), "people": agency.people(8), "providers": agency.providers([2] * 4)}
    for role, table in tables.items():
        table.to_csv(tmp_path / f"{role}.csv", index=False)
    first = [
        *(f"--{role}={tmp_path / role}.csv" for role in tables),
        *("--outcome=y", "--higher-is-better", "--person-features=x", "--provider-features=w"),
        *("--person-id=person", "--provider-id=provider", "--capacity=places", "--learner=linear"),
    ]
    record = tmp_path / "pupils" / "record.json"
    for noun, flags in ("pupils", first), ("patients", [f"--record={record}"]):
        with pytest.raises(SystemExit) as stopped:
            main(["assign", *flags, f"--people-are={noun}", f"--out={tmp_path / noun}"])
        assert stopped.value.code == 0
        assert f"8 {noun} assigned to 4 providers" in capsys.readouterr().out
        assert f"{noun.capitalize()} assigned" in (tmp_path / noun / "brief.html").read_text(encoding="utf-8")
    assert "pupils" not in json.dumps(json.loads(record.read_bytes()))


def test_the_page():
    app = opened("your_data", **NOUNS)
    texts = [*on_page(app.main)]
    assert any(r"\<i\>mice assigned to" in text and text.endswith("vets") for _, text in texts)
    assert not [text for kind, text in texts if kind != "text" and "<i>m" in text]
    type_in(app, "The people are", "job seekers")
    assert any("job seekers assigned to" in text.value for text in app.markdown)

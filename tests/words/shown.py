"""All the text that a page, a brief, a deck or an explorer shows, whatever holds it."""

import base64
import gzip
import html
import io
import json
import re

from google.protobuf.json_format import MessageToDict
from pptx import Presentation

from tests.ui import driver

PAPERS_WORDS = re.compile(
    r"job|seeker|caseworker|employab|\bwork\b|harde(r|st) case|six months|6 months after|agenc|hired|client"
    r"|staff|counsel|French|France|Paris",
    re.IGNORECASE,
)

NOT_SHOWN = {"id", "formId", "arrowData", "data", "url", "deferredFileId", "componentName"}


def opened(page="overview", **query):
    return driver.opened(page, **{"market_size": "10", "train_size": "200", "learner": "linear", **query})


def type_in(app, label, text):
    return next(box for box in app.text_input if box.label == label).set_value(text).run()


def strings(value, without=()):
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from strings([inner for key, inner in value.items() if key not in without], without)
    elif isinstance(value, list):
        for inner in value:
            yield from strings(inner, without)


def on_page(node):
    """Pairs of a kind and a text. The kind is what will read it: Plotly, Markdown or nothing."""
    kind = getattr(node, "type", "")
    if kind in ("html", "bidi_component") or getattr(node, "proto", None) is None:
        fields = {}
    else:
        fields = MessageToDict(node.proto)
    if kind == "plotly_chart":
        yield from (("plotly", text) for text in strings(json.loads(fields["spec"]), {"bdata"}))
        yield "text", fields["alt"]
    elif kind == "dataframe":
        yield from (("text", text) for text in [*strings(json.loads(fields["columns"])), fields["alt"]])
    elif kind == "table":
        table = node.value
        yield from (("markdown", str(text)) for text in [*table.columns, *table.index, table.index.name])
    elif kind == "text_input":
        yield "markdown", fields["label"]
    else:
        yield from (("markdown", text) for text in strings(fields, NOT_SHOWN))
    for child in getattr(node, "children", {}).values():
        yield from on_page(child)


def _outside_scripts(page):
    bare = re.sub(r"<(script|style)\b.*?</\1>", "", page, flags=re.DOTALL)
    return [html.unescape(line) for line in bare.splitlines()]


def in_brief(page):
    figures = re.findall(r'<script>draw\([^"]*"[\w-]+", (".*")\);</script>', page)
    assert figures
    return [
        *_outside_scripts(page),
        *strings([json.loads(json.loads(figure)) for figure in figures], {"bdata"}),
    ]


def in_explorer(page):
    pack = re.search(r'id="pack">(.*?)</script>', page)[1]
    pieces = gzip.decompress(base64.b64decode(html.unescape(pack))).decode().split("\n")
    return [*_outside_scripts(page), *strings([json.loads(piece) for piece in pieces])]


def in_slides(deck):
    """Each slide's text, notes and alternative text, and what its charts say."""
    texts = []
    for slide in Presentation(io.BytesIO(deck)).slides:
        charts = [shape.chart._chartSpace for shape in slide.shapes if getattr(shape, "has_chart", False)]
        for part in (slide.element, slide.notes_slide.element, *charts):
            texts += part.xpath(".//a:t/text() | .//c:v/text() | .//@descr")
    return texts

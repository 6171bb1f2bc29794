"""A visitor without a browser, who speaks to Streamlit as its page does. The benchmarks use it too."""

import json
import time
from contextlib import ExitStack
from urllib.parse import urlencode

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

PATIENCE = 600
"""Seconds to wait for any one message."""


class LightVisitor:
    """`elements` are those of the latest run by their place, and `answered` is when its title came."""

    def __init__(self, address):
        connection = connect(
            f"{address.replace('http', 'ws', 1)}/_stcore/stream",
            subprotocols=["streamlit"],
            max_size=None,
            open_timeout=PATIENCE,
            ping_interval=None,
            proxy=None,
        )
        self._open = ExitStack()
        self._socket = self._open.enter_context(connection)
        self.elements, self.answered = {}, None
        self._page = self._query = self._script_fragment = ""

    def _request(self):
        message = BackMsg()
        message.rerun_script.page_name = self._page
        message.rerun_script.query_string = self._query
        return message

    def _start_run(self, message):
        self.elements, self.answered = {}, None
        self._socket.send(message.SerializeToString())

    def ask(self, page, link, click=None):
        """Start a run of a page ("" is the first), with a click on the button that has this label."""
        self._page, self._query = page, urlencode(link)
        message = self._request()
        if click:
            button = next(button for button in self.all("button") if button.label == click)
            message.rerun_script.widget_states.widgets.add(id=button.id, trigger_value=True)
        self._start_run(message)

    def drag(self, key):
        """Sweep a slider to and fro as `live.js` does, and return the pieces of all its views."""
        offer = self.script_data["offers"][key]
        stops, pieces = len(offer["stops"]), []
        for count in range(1, 10 * stops):
            wanted = {"key": key, "stamp": offer["stamp"], "thumb": 3 * count % stops, "count": count}
            message = self._request()
            message.rerun_script.fragment_id = self._script_fragment
            message.rerun_script.widget_states.widgets.add(
                id=self.all("bidi_component")[0].id,
                json_value=json.dumps({"wanted": wanted | {"pieces": len(pieces)}}),
            )
            self._socket.send(message.SerializeToString())
            self.read()
            news = self.script_data["news"]
            pieces += news["pieces"]
            if len(news["views"]) == stops:
                return pieces
        raise AssertionError(f"The views of {key} never came.")

    @property
    def script_data(self):
        return json.loads(self.all("bidi_component")[0].json)

    def let_go(self, label, value):
        """Start the run that follows the release of the slider whose label begins so."""
        slider = next(slider for slider in self.all("slider") if slider.label.startswith(label))
        message = self._request()
        message.rerun_script.widget_states.widgets.add(id=slider.id).double_array_value.data.append(value)
        self._start_run(message)

    def read(self, until=lambda: False):
        """Take in what the server sends, to the end of the run or `until` says so."""
        while not until():
            message = ForwardMsg.FromString(self._socket.recv(PATIENCE))
            if message.WhichOneof("type") == "script_finished":
                if message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                    return
            elif message.HasField("page_info_changed"):
                self._query = message.page_info_changed.query_string
            elif message.delta.HasField("new_element"):
                element = message.delta.new_element
                self.elements[tuple(message.metadata.delta_path)] = element
                if element.HasField("bidi_component"):
                    self._script_fragment = message.delta.fragment_id
                if element.heading.tag == "h1" and self.answered is None:
                    self.answered = time.monotonic()

    def all(self, kind):
        return [getattr(element, kind) for element in self.elements.values() if element.HasField(kind)]

    @property
    def text(self):
        """The page's sentences, without Markdown's escapes."""
        bodies = [shown.body for kind in ("heading", "markdown", "alert") for shown in self.all(kind)]
        return "\n".join(bodies).replace("\\", "")

    @property
    def faults(self):
        errors = [alert.body for alert in self.all("alert") if alert.format == alert.ERROR]
        return errors + [exception.message for exception in self.all("exception")]

    def leave(self):
        self._open.close()

"""A visitor without a browser, who speaks to Streamlit as its page does. The benchmarks use it too."""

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

    def ask(self, page, link, click=None):
        """Start a run of a page ("" is the first), with a click on the button that has this label."""
        message = BackMsg()
        message.rerun_script.page_name = page
        message.rerun_script.query_string = urlencode(link)
        if click:
            button = next(button for button in self.all("button") if button.label == click)
            message.rerun_script.widget_states.widgets.add(id=button.id, trigger_value=True)
        self.elements, self.answered = {}, None
        self._socket.send(message.SerializeToString())

    def read(self, until=lambda: False):
        """Take in what the server sends, to the end of the run or `until` says so."""
        while not until():
            message = ForwardMsg.FromString(self._socket.recv(PATIENCE))
            if message.WhichOneof("type") == "script_finished":
                if message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                    return
            elif message.delta.HasField("new_element"):
                element = message.delta.new_element
                self.elements[tuple(message.metadata.delta_path)] = element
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

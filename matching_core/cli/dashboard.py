"""`who-with-whom` with no command: serve the dashboard."""

import os
import runpy
import socket
import sys
from typing import Annotated

import typer

from matching_core._utils.app_folder import APP_FOLDER
from matching_core.errors import InputError
from matching_core.ui.hosting.allowance import VARIABLE

FIRST_PORT = 8501


def dashboard(
    context: typer.Context,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default the first free one from 8501.")
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on. There is no login.")] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    shared: Annotated[
        bool,
        typer.Option(
            "--shared", help=f"Serve many visitors: smaller sizes, and no uploads. Or set {VARIABLE}=1."
        ),
    ] = False,
) -> None:
    """Learn who should be matched with whom. With no command, open the dashboard."""
    if context.invoked_subcommand:
        return
    port = _free_port(host, [port] if port else list(range(FIRST_PORT, FIRST_PORT + 100)))
    print(f"Who With Whom is starting at http://{f'[{host}]' if ':' in host else host}:{port}", flush=True)
    if shared:
        os.environ[VARIABLE] = "1"
    os.chdir(APP_FOLDER)
    run_streamlit(
        [
            *("run", str(APP_FOLDER / "app.py")),
            f"--server.address={host}",
            f"--server.port={port}",
            *(["--server.headless=true"] if no_browser else []),
            # On a wildcard address, Streamlit's greeting asks a web service for this machine's public one.
            "--logger.hideWelcomeMessage=true",
        ]
    )


def run_streamlit(arguments: list[str]) -> None:
    """As `python -m streamlit` would, but in this process, which has the library imported already."""
    sys.argv = ["streamlit", *arguments]
    runpy.run_module("streamlit", run_name="__main__")


def _free_port(host: str, ports: list[int]) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in ports:
        try:
            socket.create_server((host, port), family=family).close()
            return port
        except (OSError, TypeError) as error:
            reason = error
    raise InputError(f"Cannot listen on {host!r}, port {port}: {reason}. Choose another --port or --host.")

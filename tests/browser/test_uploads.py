"""What the server does with an upload: no disk, and no memory once the visitor has gone."""

import sys
import time

import psutil
from playwright.sync_api import expect

from matching_core.your_data.example import example_files
from tests.browser.driver import serve, streamlit_command, upload, visit

MEGABYTES = 30

# Audit hooks hear of every file that is opened for writing, even a temporary one that never has a name.
SERVER = """
import os, sys
from streamlit.web.cli import main

def note(event, arguments):
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        print(arguments, file=log)

log, sys.dont_write_bytecode = open(sys.argv.pop(1), "w", buffering=1), True
sys.addaudithook(note)
main()
"""


def test_a_large_upload_touches_no_disk_and_is_freed_after_the_visitor_leaves(browser, tmp_path):
    header, rows = example_files()["history"].split(b"\n", 1)
    history, log = tmp_path / "history.csv", tmp_path / "written.txt"
    history.write_bytes(header + b"\n" + rows * (MEGABYTES * 1024**2 // len(rows)))

    def command(port):
        return [
            sys.executable,
            "-c",
            SERVER,
            log,
            *streamlit_command(port)[3:],
            "--server.disconnectedSessionTTL=4",
        ]

    with serve(command) as (address, process):
        page, server = browser.new_page(), psutil.Process(process.pid)
        visit(page, f"{address}/your_data")
        before, earlier_files = server.memory_info().rss, log.read_text()
        upload(page, history=history)
        expect(page.get_by_role("button", name="Use these columns")).to_be_visible()
        assert log.read_text() == earlier_files
        added = server.memory_info().rss - before
        assert added > history.stat().st_size
        page.close()
        for _ in range(120):
            if (kept := server.memory_info().rss - before) < added / 3:
                break
            time.sleep(0.5)
        assert kept < added / 3

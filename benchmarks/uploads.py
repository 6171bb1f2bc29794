"""The server's memory while visitors each upload a large history and leave.

python -m benchmarks.uploads [--visitors 20] [--megabytes 50] [--ttl 4]

`--ttl` shortens Streamlit's wait for a closed tab, 120 s by default, so that the run takes minutes.
"""

import argparse
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from matching_core.your_data.example import example_files
from tests.browser.driver import launch, serve, streamlit_command, upload, visit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in ("--visitors", 20), ("--megabytes", 50), ("--ttl", 4):
        parser.add_argument(flag, type=int, default=default)
    arguments = parser.parse_args()
    header, rows = example_files()["history"].split(b"\n", 1)
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        serve(
            lambda port: [*streamlit_command(port), f"--server.disconnectedSessionTTL={arguments.ttl}"]
        ) as (
            address,
            process,
        ),
    ):
        history = Path(folder) / "history.csv"
        history.write_bytes(header + b"\n" + rows * -(-arguments.megabytes * 1024**2 // len(rows)))
        browser, server = launch(playwright), psutil.Process(process.pid)
        print("| Visitor | Before the upload, MB | With it, MB | After leaving, MB |\n|---|---|---|---|")
        for visitor in range(1, arguments.visitors + 1):
            page = browser.new_page()
            visit(page, f"{address}/your_data")
            before = server.memory_info().rss
            upload(page, history=history)
            during = server.memory_info().rss
            page.close()
            time.sleep(1.5 * arguments.ttl)
            after = server.memory_info().rss
            print(f"| {visitor} | {before >> 20:,} | {during >> 20:,} | {after >> 20:,} |", flush=True)


if __name__ == "__main__":
    main()

"""Photograph the live page: ./ppmp exec python scripts/make_page_picture.py"""

import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    sys.path.append(str(ROOT / "testing"))
    from browser import browser_tab

    command = [sys.executable, "-m", "ppmp", "demo", "--web"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as demo, browser_tab() as tab:
        try:
            tab.goto(next(line for line in demo.stderr or () if "http://" in line).split()[-1])
            tab.wait_for_timeout(10000)
            # Without a GPU the parts of the page lag each other, until its node pauses.
            web = int(Path(f"/proc/{demo.pid}/task/{demo.pid}/children").read_text().split()[-1])
            os.kill(web, signal.SIGSTOP)
            tab.wait_for_timeout(1000)
            tab.screenshot(path=ROOT / "docs" / "live_page.png")
            os.kill(web, signal.SIGCONT)
        finally:
            demo.terminate()


if __name__ == "__main__":
    main()

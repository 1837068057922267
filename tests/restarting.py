"""The real server, in a process that a test can kill."""

import re
import subprocess
import sys
from contextlib import contextmanager

from browsing import usual_port


@contextmanager
def real_server(*arguments):
    """Its process and its address. It ends by being killed."""
    flags = ["serve", *map(str, arguments), "--no-browser", "--port", str(usual_port())]
    command = [sys.executable, "-P", "-m", "river_explorer.cli", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield process, re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.kill()

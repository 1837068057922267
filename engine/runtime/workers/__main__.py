"""A worker process. It ends with its parent, however that ends, and even in mid-work."""

import os
import sys

_WATCH_SECONDS = 0.5

if hasattr(os, "nice"):  # Before any thread starts, since each has a priority of its own.
    os.nice(int(sys.argv[1]))

from .loans import Borrower  # noqa: E402

# HiGHS and GDAL print some things whatever their options say, so replies get their own descriptor.
replies, parent = os.fdopen(os.dup(1), "wb"), os.getppid()
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
channel = Borrower(sys.stdin.buffer, replies)
while not channel.closed.wait(_WATCH_SECONDS) and os.getppid() == parent:
    pass  # A fork of the parent would hold the pipe open.
os._exit(0)

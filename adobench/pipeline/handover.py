"""A job's own process hands its work to a copy of `job_server`, which has loaded the libraries already.

It is quick only as long as this module imports next to nothing.
"""

import json
import os
import socket
import sys

ADDRESS = "ADOBENCH_JOB_SERVER"
STARTED = b"!"
_KILLED = 137


def handed_over(words: list[str]) -> int | None:
    """The job's exit status, or None if no server has taken it, as on a cluster."""
    if ADDRESS not in os.environ or os.environ.get("OMP_NUM_THREADS") != "1":  # the server has one thread
        return None
    request = {"words": words, "folder": os.getcwd(), "environment": dict(os.environ)}
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(os.environ[ADDRESS])
            socket.send_fds(server, [STARTED], [1, 2])
            server.sendall(json.dumps(request).encode() + b"\n")
            if server.recv(1) != STARTED:
                return None
        except OSError:
            return None
        if status := server.recv(1):
            return status[0]
    print("The job was killed, perhaps for lack of memory", file=sys.stderr)
    return _KILLED

"""Most jobs of a study take less time than loading SciPy and Matplotlib. So one process loads, and forks."""

import gc
import json
import os
import select
import signal
import socket
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from adobench.base.exits import CRASHED
from adobench.pipeline import steps
from adobench.pipeline.handover import ADDRESS, STARTED


@contextmanager
def serving_jobs() -> Iterator[None]:
    """Jobs that start within the block find the server. No other thread may be running yet."""
    with tempfile.TemporaryDirectory(prefix="adobench-") as folder, socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address := os.path.join(folder, "jobs"))  # only its owner can enter the folder
        except OSError:  # too long a path, or a file system without sockets
            yield
            return
        listener.listen()
        watched, held = os.pipe()  # it closes however this process ends
        gc.freeze()  # or each copy's collector would touch, and so copy, all its memory
        server = _fork(partial(_serve, listener, watched, held))
        listener.close()
        os.environ[ADDRESS] = address
        try:
            yield
        finally:
            os.close(held)
            os.waitpid(server, 0)


def _fork(work: Callable[[], None]) -> int:
    sys.stdout.flush()
    if child := os.fork():
        return child
    try:
        work()
    finally:  # if that failed before a job started, the job's own process runs it and tells why
        os._exit(0)


def _serve(listener: socket.socket, watched: int, held: int) -> None:
    os.close(held)
    while watched not in select.select([listener.fileno(), watched], [], [])[0]:
        job, _ = listener.accept()
        with job, job.makefile("rb") as lines:
            outputs = socket.recv_fds(job, 1, 2)[1]
            request = json.loads(lines.readline())
            steps.prepare(request["words"][0])
            gc.freeze()
            _fork(partial(_work, listener, job, outputs, **request))
        for output in outputs:
            os.close(output)
        _reap(os.WNOHANG)
    _reap(0)


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _work(
    listener: socket.socket,
    job: socket.socket,
    outputs: list[int],
    words: list[str],
    folder: str,
    environment: dict[str, str],
) -> None:
    listener.close()
    for descriptor, output in enumerate(outputs, 1):
        os.dup2(output, descriptor)
    # Anew, since a stream remembers whether its file could seek.
    sys.stdout, sys.stderr = (open(each, "w", 1, errors="backslashreplace") for each in (1, 2))  # noqa: SIM115
    os.chdir(folder)
    os.environ.update(environment)
    tempfile.tempdir, status = None, CRASHED
    job.sendall(STARTED)
    threading.Thread(target=_end_with, args=[job], daemon=True).start()
    try:
        status = steps.run(words)
        sys.stdout.flush()
    finally:
        job.sendall(bytes([status]))


def _end_with(job: socket.socket) -> None:
    """Snakemake knows only the process that asked. When that is ended, so is its work."""
    with suppress(OSError):
        job.recv(1)
    os.kill(os.getpid(), signal.SIGKILL)

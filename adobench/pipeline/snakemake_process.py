"""`python -m adobench.pipeline.snakemake_process DESCRIPTOR OPTION...` is Snakemake as `launch` starts it.

This module is also a logger plugin, which writes each of Snakemake's events to the descriptor as JSON.
"""

import json
import logging
import os
import signal
import sys
import warnings
from pathlib import Path

from snakemake.cli import args_to_api, parse_args
from snakemake.exceptions import print_exception
from snakemake.utils import available_cpu_count
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import logger_plugin_module_prefix
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from adobench.base.bundled_files import SNAKEFILE
from adobench.base.exits import INTERRUPTED
from adobench.model.phase_files import PhaseFileWarning
from adobench.pipeline.cancelling import CANCEL

_PLUGIN = "adobench"


class LogHandler(LogHandlerBase):
    """The plugin's interface fixes this name."""

    writes_to_stream = has_filter = True
    writes_to_file = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        if not hasattr(self, "filters"):  # the plugins' interface did not do this before version 2
            logging.Handler.__init__(self)

    def emit(self, record: logging.LogRecord) -> None:
        fields = {key: getattr(record, key, None) for key in ("event", "done", "total", "stats", "log")}
        event = fields | {"level": record.levelno, "text": self.format(record)}
        os.write(int(sys.argv[1]), json.dumps(event, default=str).encode() + b"\n")


def main(options: list[str]) -> bool:
    signal.signal(CANCEL, signal.default_int_handler)
    warnings.simplefilter("ignore", PhaseFileWarning)  # the command has shown these
    LoggerPluginRegistry().register_plugin(logger_plugin_module_prefix + _PLUGIN, sys.modules[__name__])
    # Only once they are parsed do the options include those of the profiles.
    parser, asked = parse_args(options)
    is_local = asked.executor in (None, "local")
    if asked.cores is None and asked.jobs is None and is_local:
        asked.cores = available_cpu_count()
    if not (asked.dryrun or asked.verbose or asked.printshellcmds or asked.logger or asked.quiet is not None):
        asked.logger = [_PLUGIN]
    # On macOS a forked process may not use the system's libraries.
    if is_local and not asked.dryrun and Path(asked.snakefile) == SNAKEFILE and sys.platform == "linux":
        from adobench.pipeline import job_server, run_request  # noqa: F401, for the Snakefile and jobs alike

        with job_server.serving_jobs():
            return bool(args_to_api(asked, parser))
    return bool(args_to_api(asked, parser))


if __name__ == "__main__":
    try:
        sys.exit(0 if main(sys.argv[2:]) else 1)
    except KeyboardInterrupt:  # before any job, where Snakemake does not expect it
        sys.exit(INTERRUPTED)
    except Exception as error:
        print_exception(error)
        sys.exit(1)

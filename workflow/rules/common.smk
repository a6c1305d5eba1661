import math
import re

from snakemake.exceptions import WorkflowError

from adobench.study import baseline
from adobench.base import bundled_files
from adobench.base.errors import InputError
from adobench.pipeline.jobs import paths
from adobench.base.bundled_files import source_hash
from adobench.model.identity import digest
from adobench.report import REPORT_FILES
from adobench.study.products import Cost, Simulated
from adobench.study.request import PYTHON, Request
from adobench.study.simulations import simulation, yardstick

try:
    # Not `config`, into which Snakemake has merged its own reading of a --configfile.
    SETTINGS = workflow.config_settings
    REQUEST = Request.from_config(SETTINGS.config, SETTINGS.configfiles)
except InputError as error:
    raise WorkflowError(str(error)) from None

STUDY = REQUEST.study
ENVIRONMENT = str(bundled_files.ENVIRONMENT)
NAMES = [product.name for product in STUDY.products]
SIMULATED = [product.name for product in STUDY.of_kind(Simulated)]
# What turns a study's text into the objects of both codes.
CASES = ("adobench/model", "adobench/study/products.py")


wildcard_constraints:
    name="[^/]+",


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


# Snakemake does not track a parameter whose function takes `input`. So moving the interpreter or the
# study reruns nothing, and the rules say in other parameters what does.
def python(wildcards, input):
    return PYTHON


def job(step):
    return lambda wildcards, input: REQUEST.command(step)


def record(step):
    return paths.RECORD.replace("{step}", step)


def figure(suffix):
    return paths.FIGURE.replace("{suffix}", suffix)


def solved_from(wildcards):
    product = STUDY[wildcards.name]
    timed = ("montecarlo", "adobench/engines/shards.py") if isinstance(product, Cost) else ()
    return product.identity, source_hash("ado", "adobench/solving", *CASES, *timed)


def shard_minutes(wildcards, attempt):
    plans = {run.key: run.plan for run in REQUEST.simulations.values()}
    seconds = plans[wildcards.key].cpu_seconds(int(wildcards.photons))
    # The estimate is good to a factor of about three.
    return attempt * (5 + math.ceil(10 * seconds / 60))


def finished_shards(wildcards):
    return REQUEST.simulations[wildcards.goal].shard_files(int(wildcards.shards))


def all_shards(wildcards):
    """For a target error, follow the forecasts until one asks for no more shards than it was given."""
    asked = REQUEST.simulations[wildcards.goal]
    if asked.sampling.target_error is None:
        return asked.shard_files()
    count = 1
    while True:
        made = checkpoints.forecast.get(goal=wildcards.goal, shards=count)
        needed = int(Path(made.output[0]).read_text())
        if needed == count:
            return asked.shard_files(count)
        count = needed


def tallies(wildcards):
    product = STUDY[wildcards.name]
    runs = simulation(product), yardstick(product)
    return [str(run.tally_file) for run in runs if run]


def baseline_state():
    return digest([path.read_bytes() for path in baseline.files(REQUEST.baseline)])

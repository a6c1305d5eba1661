"""How the user's program is run: over seeds, with a capped log, and never for longer than adobench lives."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from adobench.statistics.verdict import Criteria
from adobench.suite.attempt import attempt_problem, workflow_config
from adobench.suite.exact_values import EXACT
from adobench.suite.folder import CODES, SuiteFolder
from adobench.suite.grading import grade
from adobench.suite.problems import FIRST_EDITION, PROBLEMS, choose
from adobench.suite.process import KEPT, CappedLog, run_line
from adobench.suite.program import Program
from adobench.suite.seeds import split_statement

(SLAB,) = choose("matched-slab")
MCML_RUN = Path(__file__).parent / "data" / f"{SLAB.stem}.mco"
ANSWER = shlex.quote(str(EXACT / f"{SLAB.stem}.csv"))


@pytest.fixture
def folder(tmp_path):
    opened = SuiteFolder.open(tmp_path / "suite", "table")
    opened.prepare([SLAB])
    return opened


def run(folder, line, problem=SLAB, **options):
    program = Program.parse(line, **options)
    return attempt_problem(folder, problem, program, 60), grade(folder, problem, Criteria(), program)


def test_a_result_that_the_command_did_not_make_is_no_pass(folder):
    result = Path(shutil.copy(EXACT / f"{SLAB.stem}.csv", folder.path))
    assert grade(folder, SLAB, Criteria()).outcome == "pass"
    attempt, graded = run(folder, "false {input}")
    assert (attempt, graded.outcome, graded.status) == (None, "not run", "inconclusive")
    assert "leave out --command" in graded.reason
    assert result.read_bytes() == (EXACT / result.name).read_bytes()


def test_nor_is_one_of_its_own_that_was_edited_since(folder):
    line = f"cp {ANSWER} {{output}} # {{input}}"
    assert run(folder, line)[1].outcome == "pass"
    with folder.result(SLAB).open("a") as file:
        file.write("\n")
    assert run(folder, line)[1].outcome == "not run"


def test_the_photons_are_split_over_seeds_that_measure_the_noise(folder, walk, tmp_path):
    seen = tmp_path / "inputs"
    attempt, graded = run(folder, f"cat {{input}} >> {seen}; {walk()} {{input}}", effort=0.1)
    seeds, photons = (
        list(map(int, re.findall(rf'"{key}": (\d+)', seen.read_text()))) for key in ("seed", "photons")
    )
    assert len(set(seeds)) == 18
    assert 0 < min(seeds) <= max(seeds) < 2**31
    assert sum(photons) == attempt.photons == pytest.approx(SLAB.seeded_photons / 10, rel=1e-4)
    assert graded.outcome == "pass"
    assert "Noise: from the scatter of 18 runs" in " ".join(graded.details)
    mean = np.loadtxt(folder.result(SLAB), delimiter=",", skiprows=1)[:, 2]
    assert mean == pytest.approx(np.mean(attempt.runs, axis=0), rel=1e-8)


@pytest.mark.parametrize(("photons", "runs"), [(1e4, 16), (2e6, 40), (1e9, 64)])
def test_more_photons_are_worth_more_seeds(photons, runs):
    assert len({each["seed"] for each in split_statement({"seed": 1}, photons)}) == runs


def test_a_seed_that_repeats_only_later_is_noticed(folder, walk, tmp_path):
    """As with one that is taken from the clock: here the first run has another seed than all the rest."""
    flag = tmp_path / "started"
    seed = f"$(test -e {flag} && echo 5 || echo 6)"
    line = f'sed "s/\\"seed\\": [0-9]*/\\"seed\\": {seed}/" {{input}} > mine.json; touch {flag}'
    attempt, graded = run(folder, f"{line}; {walk()} mine.json", effort=0.1, runs=4)
    assert (graded.outcome, attempt.runs) == ("pass", [])


def test_a_program_that_ignores_the_seed_runs_once_with_all_photons(folder, walk):
    fixed = 'sed \'s/"seed": [0-9]*/"seed": 5/\' {input} > mine.json'
    attempt, graded = run(folder, f"{fixed}; {walk()} mine.json", effort=0.1)
    assert (graded.outcome, attempt.runs) == ("pass", [])
    assert attempt.photons == pytest.approx(SLAB.all_photons / 10, rel=1e-4)


def test_one_that_ignores_the_photons_too_is_not_credited_with_more(folder):
    attempt, graded = run(folder, f"cp {ANSWER} {{output}} # {{input}}")
    assert (attempt.photons, graded.shown.recording.setup.photons) == (None, SLAB.photons)


def test_status_77_skips_a_problem(folder):
    assert run(folder, "exit 77 # {input}")[1].outcome == "skipped"


@pytest.mark.parametrize(("value", "words"), [("nan", "NaN or infinite"), ("0", "No value is above 0")])
def test_a_table_without_values_fails(folder, value, words):
    graded = run(folder, f"sed '2,$s/,[^,]*,[^,]*$/,{value},0/' {ANSWER} > {{output}} # {{input}}")[1]
    assert graded.outcome == "fail"
    assert words in graded.reason


def test_the_gpu_versions_of_mcml_find_the_name_of_the_output(tmp_path):
    """They take the first line after the number of runs that begins with a letter."""
    for problem in (each for each in PROBLEMS if not CODES["mcml"].obstacle(each)):
        assert re.match(r"[A-Za-z]\S*\.mco A ", CODES["mcml"].input_text(problem).splitlines()[3])
    folder = SuiteFolder.open(tmp_path, "mcml")
    folder.prepare([SLAB])
    line = f"cp {shlex.quote(str(MCML_RUN))} $(awk 'NR == 4 {{print $1}}' {{input}}) && test -s {{output}}"
    assert list(attempt_problem(folder, SLAB, Program.parse(line), 60).made) == [f"{SLAB.stem}.mco"]
    by_hand = folder.result(SLAB).rename(tmp_path / f"out-{SLAB.stem}.mco")
    assert folder.result(SLAB) == by_hand


def test_editions(tmp_path):
    new, old = SuiteFolder.open(tmp_path, "table"), SuiteFolder(tmp_path, "table", "old", edition=1)
    assert len(old.problems()) == FIRST_EDITION
    assert {each.repeats for each in old.problems()} == {1}
    first = {(each.observable, each.axes, each.case.is_layered) for each in old.problems()}
    for problem in new.problems():
        assert (problem.observable, problem.axes, problem.case.is_layered) in first
        assert json.loads(new.code.input_text(problem))["source"].keys() <= {"kind", "waist"}
    new.prepare(new.problems("oblique-beam"))
    assert SuiteFolder.open(tmp_path).problems()[-1].name == "oblique-beam"


def test_a_log_keeps_its_start_and_its_end(tmp_path):
    with CappedLog(tmp_path / "log") as log:
        assert run_line("echo first; yes | head -c 9000000; echo last >&2", tmp_path, log, 60) == 0
    kept = (tmp_path / "log").read_bytes()
    assert kept.startswith(b"first\n")
    assert kept.endswith(b"last\n")
    assert f"left out {9_000_011 - 2 * KEPT:,} bytes".encode() in kept
    assert len(kept) < 2 * KEPT + 100


@pytest.mark.parametrize(("line", "status"), [("yes", None), ("yes & exit 5", 5), ("sleep 60 & exit 0", 0)])
def test_endless_output_holds_nothing_up(tmp_path, line, status):
    with CappedLog(tmp_path / "log") as log:
        assert run_line(line, tmp_path, log, 0.2 if status is None else 50) == status


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_the_program_ends_with_the_job(folder, tmp_path, ending):
    os.mkfifo(pipe := tmp_path / "pipe")
    line = f"trap '' TERM INT; sleep 50 > {shlex.quote(str(pipe))} # {{input}}"
    request = workflow_config(folder, [SLAB], Program.parse(line), 60)["request"]
    words = [sys.executable, "-m", "adobench.suite.attempt", request, SLAB.stem]
    with subprocess.Popen(words, cwd=folder.path) as job, pipe.open("rb") as held:
        time.sleep(0.3)
        job.send_signal(ending)
        started = time.monotonic()
        held.read()  # which ends when the program does
    assert time.monotonic() - started < 40
    assert folder.attempt(SLAB) is None

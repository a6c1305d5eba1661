import time
from dataclasses import dataclass, fields, replace

import pytest

from adobench.base import progress
from adobench.model.case import Case
from adobench.model.geometry import Layer, Medium, Stack
from adobench.model.identity import digest
from adobench.model.phase import Phase
from adobench.model.source import Emitter, Source

LAYER = Layer.parse("mua=0.1,mus=5,g=0.8,n=1.4,thickness=2")
OTHER = {"phase": Phase.parse("hg:0.7"), "medium": replace(LAYER.medium, mus=6), "layers": (LAYER, LAYER)}
OTHER |= {"kind": "flat-top", "position": (0, 0, 1), "direction": (0, 1, 0), "aperture": 0.2}
HOLDERS = [
    (LAYER.medium, lambda medium: Case("", medium)),
    (LAYER, lambda layer: Case("", Stack((layer,)))),
    (Stack((LAYER,)), lambda stack: Case("", stack)),
    (Emitter("gaussian", 1.0), lambda emitter: Case("", LAYER.medium, Source((emitter,)))),
]


@pytest.mark.parametrize(("part", "case_of"), HOLDERS)
def test_every_field_is_in_a_cases_identity(part, case_of):
    names = [each.name for each in fields(part) if each.compare]
    changed = [replace(part, **{name: OTHER.get(name) or getattr(part, name) * 1.01}) for name in names]
    assert len({digest(case_of(each)) for each in [part, *changed]}) == len(names) + 1


def test_a_new_field_counts_by_itself_and_keeps_the_stored_identities():
    @dataclass(frozen=True)
    class Birefringent(Medium):
        retardance: float = 0.0

    plain = vars(LAYER.medium)
    assert (
        digest(Birefringent(**plain)) == digest(LAYER.medium) != digest(Birefringent(**plain, retardance=1))
    )


def test_a_name_is_no_part_of_it():
    assert digest(Case("a", LAYER.medium)) == digest(Case("b", LAYER.medium))


@pytest.mark.parametrize(("is_terminal", "shown"), [(False, "Solving: 2 of 3\n"), (True, "\rSolving:   0%|")])
def test_progress_is_a_bar_on_a_terminal_and_lines_in_a_log(monkeypatch, capsys, is_terminal, shown):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0.01)
    monkeypatch.setattr("sys.stderr.isatty", lambda: is_terminal)
    said, items, deadline = "", [], time.monotonic() + 30
    for item in progress.progress("abc", "Solving"):
        items.append(item)
        while item == "c" and shown not in said and time.monotonic() < deadline:  # the last takes long
            time.sleep(0.01)
            said += capsys.readouterr().err
    assert items == ["a", "b", "c"]
    assert shown in said

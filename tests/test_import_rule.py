"""The import rules can fail."""

import runpy
from pathlib import Path

import pytest

RULES = runpy.run_path(str(Path(__file__).parents[1] / ".ci" / "import_rule.py"))


def package_with(folder, module, code):
    (folder / module).parent.mkdir(parents=True)
    (folder / "__init__.py").touch()
    (folder / module).write_text(code)
    return folder


@pytest.mark.parametrize(
    ("code", "broken"),
    [
        ("import numpy.linalg, math\nfrom ado.medium import Medium\nfrom . import phase", 0),
        ("def late():\n    import montecarlo.phase", 1),
        ("from adobench import case\nimport pandas, importlib", 3),
        ("from .. import montecarlo", 1),
    ],
)
def test_the_solver_shares_no_code(tmp_path, code, broken):
    assert len(list(RULES["violations"](package_with(tmp_path / "ado", "a.py", code)))) == broken


@pytest.mark.parametrize(
    ("module", "code", "fault"),
    [
        ("model/a.py", "from adobench import __version__, base\nfrom . import b\nimport ado, statistics", ""),
        ("model/deep/a.py", "from ...base import errors\nfrom .. import study", ""),
        ("__main__.py", "from adobench.commands.main import main", ""),
        ("model/a.py", "from adobench.study.loading import Study", "a.py:1: model/ must not import"),
        ("model/a.py", "def late():\n    import adobench.engines", "a.py:2: model/ must not import"),
        ("model/a.py", "from ..report import html", "adobench.report.html"),
        ("model/a.py", "from adobench import check", "adobench.check"),
        ("model/a.py", "import adobench", "must not import adobench"),
        ("model/a.py", "importlib.import_module(f'adobench.commands.{name}')", "adobench.commands"),
        ("loose.py", "", "belongs in one of the folders"),
        ("other/a.py", "", "belongs in one of the folders"),
    ],
)
def test_the_harness_imports_in_one_direction(tmp_path, module, code, fault):
    found = list(RULES["harness_violations"](package_with(tmp_path / "adobench", module, code)))
    assert len(found) == bool(fault)
    assert fault in "".join(found)


@pytest.mark.parametrize(
    ("module", "code", "fault"),
    [
        ("layers/pulses/a.py", "from ado.problem import stack\nfrom .. import fresnel", ""),
        ("paper.py", "from ado.modes import spectrum", ""),
        ("__init__.py", "from ado.api.means import mean_time", ""),
        ("numerics/a.py", "from ado.problem.medium import Medium", "numerics/ must not import ado.problem"),
        ("paper.py", "from ado import infinite", "must not import ado.infinite"),
        ("infinite/a.py", "def late():\n    from ..layers import solve", "a.py:2: infinite/ must not import"),
        ("layers/a.py", "from ado import reflectance", "ado.reflectance"),
        ("transient/a.py", "", "belongs in one of the folders"),
    ],
)
def test_the_solver_imports_in_one_direction(tmp_path, module, code, fault):
    found = list(RULES["solver_violations"](package_with(tmp_path / "ado", module, code)))
    assert len(found) == bool(fault)
    assert fault in "".join(found)

"""Write data/. Run it only in an export of the first release: see README.md."""

import json
import runpy
import shutil
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
DATA = HERE / "data"

if __name__ == "__main__":
    from adobench.case import Case
    from adobench.cli import main
    from adobench.shards import Plan

    import adobench
    import montecarlo

    program = runpy.run_path(str(HERE / "program.py"))
    lines = [
        f" {json.dumps(f'{part.__name__}: {name}')}: {json.dumps(values)}"
        for part in program["PARTS"]
        for name, values in program["numbers"](part, program["by_name"]).items()
    ]
    (DATA / "numbers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

    case = Case.parse("a", 0.1, 5, "hg:0.5", "pencil")
    for name, edges in program["GRIDS"].items():
        plan = Plan(case, getattr(montecarlo, name)(**edges), seed=3, shard_photons=1024, batches=4)
        plan.run(0).save(DATA / f"shard-{name}.npz")

    with tempfile.TemporaryDirectory() as folder:
        assert main(["run", str(DATA / "study.yaml"), "-o", folder, "--", "--cores", "1"]) == 0
        assert main(["baseline", folder, "--to", str(DATA / "baseline")]) == 0
        (shard,) = Path(folder).glob("work/shards/*/*.npz")
        shutil.copy(shard, DATA / "study-shard.npz")

    adobench.check_files("tests/check/data/straight.npy").write_report(DATA / "report")
    page = (DATA / "report/report.html").read_text()
    (DATA / "report/report.html").write_text(page[: page.index("<img")])

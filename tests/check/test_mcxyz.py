from pathlib import Path

import numpy as np
import pytest

import adobench
from adobench.readers import read_result
from adobench.readers.recording import Setup


def write_mcxyz(folder, values, *, zsurf=(), boundary=0, depth=0.6, tissues=(5, 40, 0.6), labels=None):
    """`values` have the axes x, y, z and are in 1/mm²; mcxyz's have z, x, y and are in 1/cm²."""
    (100 * values).astype("<f4").transpose(2, 0, 1).tofile(folder / "run_F.bin")
    if labels is not None:
        np.broadcast_to(labels, values.shape).astype("u1").transpose(2, 0, 1).tofile(folder / "run_T.bin")
    grid = [*values.shape, 0.08, 0.08, 0.08]
    source = [0.04, 0.04, depth, 0, 0, 1e12, 0, 0, 1, 0, 0]
    numbers = [1, *grid, 0, 1, boundary, *source, *zsurf, len(tissues) // 3, *tissues]
    (folder / "run_H.mci").write_text("".join(f"{number}\n" for number in numbers))
    return folder / "run_F.bin"


@pytest.mark.parametrize("zsurf", [(), (0,)])
def test_it_passes_with_its_first_planes_overfilled(mcx_run, command, tmp_path, zsurf):
    values = mcx_run().values[2:14, 2:16, 1:17, 0].copy()
    values[0] *= 2
    values[:, 0] *= 2
    result = command(write_mcxyz(tmp_path, values, zsurf=zsurf), "--photons", "2e5", "--resolution", "0.04")
    assert result.status == 0, result
    assert "mua 0.5/mm, mus 4/mm, hg:0.6, pencil:at=0.4,0.4,6" in result.out


@pytest.mark.slow
def test_a_real_run_through_air_and_two_tissues_passes():
    result = adobench.check_files(Path(__file__).parent / "data" / "layers_F.bin")
    assert result, result
    assert "3 layers" in str(result)


@pytest.mark.parametrize(
    ("header", "faces", "first_plane"),
    [
        ({"boundary": 2}, (0, 2.4, np.inf), 0.5),  # it truncates z / dz towards zero
        ({"boundary": 1}, (0, 2.4, 4), 0.5),
        ({"boundary": 0, "zsurf": (0,)}, (0, 1.6, np.inf), 1),
    ],
)
def test_where_each_version_has_its_surface(tmp_path, header, faces, first_plane):
    layers = {"depth": 0, "tissues": (5, 40, 0.6, 1, 40, 0.6), "labels": [1, 1, 2, 2]}
    (recording,) = read_result(write_mcxyz(tmp_path, np.ones((4, 4, 4)), **layers, **header), None, Setup())
    assert recording.case.stack.faces == pytest.approx(faces)
    assert recording.field.values[1, 1] == pytest.approx([first_plane, 1, 1, 1])


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ({"boundary": 3}, "boundaryflag must be"),
        ({"tissues": (5, 40, 0.6, 1, 40, 0.6)}, "lists 2 tissues"),
        ({"tissues": (5, 40, 0.6, 1, 40, 0.6), "labels": 1 + np.eye(4)}, "flat layers"),
        ({"labels": 2}, "not among the 1"),
        ({"tissues": (5, 40, 0.6, 1, 40)}, "truncated"),
    ],
)
def test_refusals(tmp_path, header, cause):
    with pytest.raises(adobench.InputError, match=cause):
        read_result(write_mcxyz(tmp_path, np.ones((4, 4, 4)), **header), None, Setup())

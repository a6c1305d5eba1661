"""One real run, saved in each format, must read back as the same fluence in the same place."""

import base64
import gzip
import json
import pickle
import struct
import zipfile
import zlib

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from adobench import InputError
from adobench.model.source import Source
from adobench.readers import read_result
from adobench.readers.recording import Setup

MCX_INPUT = {
    "Session": {"Photons": 200_000, "DoNormalize": True, "OutputType": "f"},
    "Forward": {"T0": 0, "T1": 2e-10, "Dt": 2e-10},
    "Optode": {"Source": {"Type": "pencil", "Pos": [9.5, 10.5, 9.5], "Dir": [0, 0, 1]}},
    "Domain": {
        "LengthUnit": 0.8,
        "Dim": [17, 19, 21],
        "Media": [{"mua": 0, "mus": 0, "g": 1, "n": 1}, {"mua": 0.5, "mus": 4, "g": 0.6, "n": 1.4}],
    },
    "Shapes": [{"Grid": {"Tag": 1, "Size": [17, 19, 21]}}],
}


def jnifti(values, order="F", description="Fluence (J/mm^2)"):
    array = {"_ArrayType_": "single", "_ArraySize_": list(values.shape), "_ArrayZipType_": "zlib"}
    array |= {"_ArrayOrder_": "c"} if order == "F" else {}
    return {
        "NIFTIHeader": {"Description": f"MCX volumetric output: {description}"},
        "NIFTIData": array | {"_ArrayZipData_": zlib.compress(values.tobytes(order))},
    }


def as_text(tree):
    return json.dumps(tree, default=lambda data: base64.b64encode(data).decode()).encode()


def as_binary(tree, order):
    if isinstance(tree, int):
        return b"l" + struct.pack(f"{order}i", tree)
    if isinstance(tree, str):
        return b"S" + as_binary(len(tree), order) + tree.encode()
    if isinstance(tree, bytes):
        return b"[$U#" + as_binary(len(tree), order) + tree
    if isinstance(tree, list):
        return b"[" + b"".join(as_binary(item, order) for item in tree) + b"]"
    return b"{" + b"".join(as_binary(k, order)[1:] + as_binary(v, order) for k, v in tree.items()) + b"}"


def as_nifti(values, order="<"):
    header = bytearray(352)
    struct.pack_into(f"{order}i", header, 0, 348)
    struct.pack_into(f"{order}5h", header, 40, 4, *values.shape)
    struct.pack_into(f"{order}h", header, 70, 16)
    struct.pack_into(f"{order}4f", header, 80, 0.8, 0.8, 0.8, 2e-4)
    struct.pack_into(f"{order}f", header, 108, 352)
    header[123], header[344:348] = 2 | 24, b"n+1\0"
    return bytes(header) + values.astype(f"{order}f4").tobytes("F")


WRITERS = {
    "run.mc2": lambda values: values.tobytes("F"),
    "run.jnii": lambda values: as_text(jnifti(values)),
    "row-major.jnii": lambda values: as_text(jnifti(values, "C")),
    "little.bnii": lambda values: as_binary(jnifti(values), "<"),
    "big.bnii": lambda values: as_binary(jnifti(values), ">"),
    "run.nii": as_nifti,
    "big.nii": lambda values: as_nifti(values, ">"),
    "RUN.NII.GZ": lambda values: gzip.compress(as_nifti(values)),
}


@pytest.fixture
def read(tmp_path):
    def saved_and_read(name, data, stated=MCX_INPUT, **flags):
        if data is not None:
            (tmp_path / name).write_bytes(data)
        (tmp_path / "input.json").write_text(json.dumps(stated))
        return read_result(tmp_path / name, tmp_path / "input.json", Setup(**flags))[0]

    return saved_and_read


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_reads_back(mcx_run, read, name):
    values = mcx_run().values
    recording = read(name, WRITERS[name](values))
    np.testing.assert_array_equal(recording.field.values, values[..., 0])
    assert str(recording.case) == "mua 0.5/mm, mus 4/mm, hg:0.6, n 1.4, pencil:at=6.8,7.6,6.8"
    assert recording.field.cells.edges("z")[-1] == pytest.approx(16.8)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("kept", [0, 0.01, 0.9])
def test_a_truncated_volume_is_refused(mcx_run, read, name, kept):
    data = WRITERS[name](mcx_run().values)
    with pytest.raises(InputError, match=f"{name}.*truncated"):
        read(name, data[: int(kept * len(data))])


@settings(max_examples=120, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(list(WRITERS)), st.integers(0, 360), st.binary(min_size=1, max_size=3))
def test_a_damaged_header_never_crashes(mcx_run, read, name, place, damage):
    data = WRITERS[name](mcx_run().values)
    try:
        recording = read(name, data[:place] + damage + data[place + len(damage) :])
    except InputError:
        return
    assert recording.field.values.shape == (17, 19, 21)


def test_npz_with_its_media(mcx_run, read, tmp_path):
    run, labels = mcx_run(), np.ones((17, 19, 21), np.uint8)
    np.savez_compressed(tmp_path / "run.npz", flux=run.values, vol=labels)
    np.testing.assert_array_equal(read("run.npz", None, run.settings).field.values, run.values[..., 0])
    labels[:, :, :3] = 0
    np.savez_compressed(tmp_path / "run.npz", flux=run.values, vol=labels)
    assert read("run.npz", None, run.settings).case.stack.thickness == pytest.approx(18 * 0.8)


def test_a_rate_is_the_default_and_the_volume_is_believed_over_the_input(mcx_run, read):
    values = mcx_run().values
    silent = MCX_INPUT | {"Session": {}}
    for name, data, stated in [
        ("run.mc2", (values / 2e-10).tobytes("F"), silent),
        ("run.jnii", as_text(jnifti(values / 2e-10, description="Fluence rate (W/mm^2)")), MCX_INPUT),
    ]:
        np.testing.assert_allclose(read(name, data, stated).field.values, values[..., 0], rtol=1e-6)


def test_flags_override_the_files(mcx_run, read):
    recording = read(
        "run.mc2", mcx_run().values.tobytes("F"), mus=7.0, source=Source.parse("point"), scale=2.0
    )
    assert str(recording.case) == "mua 0.5/mm, mus 7/mm, hg:0.6, n 1.4, point:at=6.8,7.6,6.8"
    np.testing.assert_array_equal(recording.field.values, 2 * mcx_run().values[..., 0])


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda values: np.where(values == values.max(), np.nan, values), r"NaN.*index \(8, 9, 8\)"),
        (lambda values: -values, "negative"),
        (lambda values: 0 * values, "holds no light"),
        (lambda values: values[1:], "16 × 19 × 21.*another run"),
        (lambda values: values.T, "axes are swapped"),
        (lambda values: np.tile(values, 2), "1 time gate"),
        (lambda values: values.astype(complex), "complex numbers"),
    ],
)
def test_a_wrong_array_is_refused(mcx_run, read, tmp_path, spoil, cause):
    np.save(tmp_path / "run.npy", spoil(mcx_run().values))
    with pytest.raises(InputError, match=cause):
        read("run.npy", None)


def test_what_inflates_too_far_is_refused_unopened(read, tmp_path):
    tree = jnifti(np.zeros((17, 19, 210), np.float32))
    for size, cause in [
        ([17, 19, 21], "inflates past the 27,132 bytes"),
        ([2000, 2000, 2000], "past the limit"),
        ([200, 200, 200, 1000], "inflate past the limit of 1 GiB"),
    ]:
        tree["NIFTIData"]["_ArraySize_"] = size
        with pytest.raises(InputError, match=cause):
            read("run.jnii", as_text(tree))
    with zipfile.ZipFile(tmp_path / "run.npz", "w") as archive, archive.open("flux.npy", "w") as member:
        header = {"descr": "<f8", "fortran_order": False, "shape": (300, 300, 300, 99)}
        np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(InputError, match="inflate past the limit"):
        read("run.npz", None)


def test_nothing_is_unpickled(read, tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "sprung"), "w")

    np.save(tmp_path / "a.npy", {"flux": Trap()})
    np.savez(tmp_path / "b.npz", flux=np.array(Trap()))
    for name, data in [("a.npy", None), ("b.npz", None), ("c.pkl", pickle.dumps(Trap()))]:
        with pytest.raises(InputError, match="pickle"):
            read(name, data)
    with pytest.raises(InputError, match="not a NumPy file"):
        read("d.npy", pickle.dumps(Trap()))
    assert not (tmp_path / "sprung").exists()


TWO_MEDIA = [[0, 0, 1, 1], [0.5, 4, 0.6, 1.4], [0.1, 4, 0.6, 1.4]]
SPHERE = {"Sphere": {"Tag": 2, "O": [8, 9, 12], "R": 3}}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"prop": TWO_MEDIA}, "lists 2 media"),
        ({"prop": TWO_MEDIA, "shapes": [{"Grid": {"Tag": 1}}, SPHERE]}, "such as a sphere"),
        ({"srctype": "cone"}, "of type 'cone'"),
        ({"srctype": "disk", "srcparam1": [2], "srcdir": [0, 0, 1, 5]}, "not collimated"),
        ({"srcdir": [0, 0]}, "three or four numbers"),
        ({"gscatter": 3}, "gscatter changes the phase function"),
        ({"srcpos": [[8, 9, 8], [7, 9, 8]]}, "2 sources"),
        ({"volumefile": "head.bin"}, "head.bin"),
        ({"outputtype": "jacobian"}, "only fluence"),
        ({"omega": 1e8}, "modulates"),
    ],
)
def test_other_physics_is_refused(mcx_run, read, changes, cause):
    run = mcx_run()
    with pytest.raises(InputError, match=cause):
        read("run.mc2", run.values.tobytes("F"), run.settings | changes)


def test_an_input_from_another_run_is_refused(mcx_run, read):
    other = MCX_INPUT | {"Domain": MCX_INPUT["Domain"] | {"LengthUnit": 1}}
    with pytest.raises(InputError, match=r"voxel size of 0\.8"):
        read("run.nii", as_nifti(mcx_run().values), other)

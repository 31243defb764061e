import pickle
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import pytest
import scipy.io
from numpy.lib import format as npy

from tensorlab import complex_normal, load_channels

H = 1e-7 * complex_normal((5, 3, 4, 2), rng=0)
AXES = "time user h v"
pytestmark = pytest.mark.filterwarnings("ignore:the channels are purely real")
FROM_MATLAB = Path(scipy.io.matlab.__file__).parent / "tests" / "data"


def save_hdf5(path, arrays, **options):
    with h5py.File(path, "w", **options) as file:
        for name, value in arrays.items():
            file[name] = value


def save_npy(path, arrays):
    with open(path, "wb") as file:
        np.save(file, arrays["H"])


def save_npz(path, arrays, save=np.savez):
    with open(path, "wb") as file:
        save(file, **arrays)


MATLAB = {
    "v6": lambda path, arrays: scipy.io.savemat(str(path), arrays, appendmat=False),
    "v7": lambda path, arrays: scipy.io.savemat(str(path), arrays, False, do_compression=True),
    "v7.3": lambda path, arrays: hdf5storage.savemat(str(path), arrays, appendmat=False),
}
CONTAINERS = MATLAB | {
    "npz": save_npz,
    "compressed npz": lambda path, arrays: save_npz(path, arrays, np.savez_compressed),
    "hdf5": save_hdf5,
    "hdf5 with a user block": lambda path, arrays: save_hdf5(path, arrays, userblock_size=512),
}
FORMATS = CONTAINERS | {"npy": save_npy}


def each(savers):
    return pytest.mark.parametrize("save", savers.values(), ids=savers)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "mes données.csv"  # the name must not matter


def refusal(path, axes=AXES, **options):
    with pytest.raises(ValueError) as caught:
        load_channels(path, axes=axes, **options)
    return str(caught.value)


@each(FORMATS)
@pytest.mark.parametrize("stored", [H, H.astype("F"), np.asfortranarray(H), H.real])
def test_values_and_precision_survive(path, save, stored):
    save(path, {"H": stored})
    before = path.read_bytes()
    h = load_channels(str(path), axes=AXES)
    assert np.array_equal(h, stored)
    assert h.dtype == np.result_type(stored, 1j)
    h[...] = 0
    assert path.read_bytes() == before


@each(CONTAINERS)
def test_settings_beside_the_channels_are_no_candidates(path, save):
    save(path, {"fc": 6e9, "H": H, "note": "run 7", "positions": np.ones((3, 3))})
    assert np.array_equal(load_channels(path, axes=AXES), H)


@each(CONTAINERS)
def test_several_candidates_are_listed_not_guessed(path, save):
    save(path, {"H": H, "estimate": 2 * H[:1]})
    message = refusal(path)
    assert "several candidates" in message
    assert "'H': complex128 (5, 3, 4, 2)" in message
    assert "'estimate': complex128 (1, 3, 4, 2)" in message
    assert np.array_equal(load_channels(path, axes=AXES, variable="estimate"), 2 * H[:1])
    assert "no array named 'h'" in refusal(path, variable="h")


@each(CONTAINERS)
def test_a_small_array_that_happens_to_fit_is_not_taken_for_the_channels(path, save):
    save(path, {"H": H, "positions": np.ones((5, 3, 3))})
    assert "several candidates" in refusal(path, "user h v")


@each(CONTAINERS)
def test_parts_in_two_variables(path, save):
    save(path, {"re": H.real, "im": H.imag, "short": H.imag[:1], "H": H})
    assert np.array_equal(load_channels(path, axes=AXES, variable=("re", "im")), H)
    assert "differ in shape" in refusal(path, variable=("re", "short"))
    assert "already complex" in refusal(path, variable=["H", "im"])


@pytest.mark.parametrize("save", [save_npy, save_hdf5])
@pytest.mark.parametrize("real, imag", [("real", "imag"), ("Re", "Im"), ("r", "i")])
@pytest.mark.parametrize("kind", ["i2", ">f8"])
def test_parts_in_a_compound_type(path, save, real, imag, kind):
    save(path, {"H": np.array([[[(2, 1), (-4, 3)]]], [(imag, kind), (real, kind)])})
    assert np.array_equal(load_channels(path, axes="user h v"), [[[1 + 2j, 3 - 4j]]])


@each(MATLAB)
def test_matlab_drops_trailing_axes_of_length_one(path, save):
    save(path, {"H": H[0].transpose(1, 2, 0)})
    assert np.array_equal(load_channels(path, axes="h v user time"), H[:1])
    assert "has 3 axes" in refusal(path)
    assert load_channels(path, axes=AXES, sizes={"v": 1}).shape == (4, 2, 3, 1)


@each(MATLAB)
def test_matlab_structs_and_cells(path, save):
    cell = np.empty(2, object)
    cell[:] = H[0], H[1]
    save(path, {"run": {"fc": 6e9, "name": "x", "out": {"H": H}, "links": cell}, "none": []})
    with pytest.warns(UserWarning, match="'run.links' might hold channels too"):
        assert np.array_equal(load_channels(path, axes=AXES), H)
    assert np.array_equal(load_channels(path, axes=AXES, variable="run.out.H"), H)
    assert np.array_equal(load_channels(path, axes=AXES, variable="run.links"), H[:2])
    assert "'run.out.H': complex128" in refusal(path, variable="run")
    assert "max_bytes=1,000" in refusal(path, variable="run.out.H", max_bytes=1000)


def test_a_string_object_saved_with_the_workspace_is_passed_over(path):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    # Class 17 has no dimensions: its flags are followed by its name and its type.
    words = b"".join(element(1, word) for word in (b"title", b"MCOS", b"string"))
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + words)
    MATLAB["v6"](path, {"H": H})
    saved = path.read_bytes()
    path.write_bytes(saved[:128] + opaque + saved[128:])
    with pytest.warns(UserWarning, match="'title' might hold channels"):
        assert np.array_equal(load_channels(path, axes=AXES), H)
    assert "'title' is a MATLAB object" in refusal(path, variable="title")


@pytest.mark.skipif(not FROM_MATLAB.is_dir(), reason="SciPy's sample files are not installed")
class TestFilesWrittenByMatlabItself:
    @pytest.mark.parametrize("release", ["6.1_SOL2", "6.5.1_GLNX86", "7.4_GLNX86"])
    def test_axis_order(self, release):
        h = load_channels(FROM_MATLAB / f"test3dmatrix_{release}.mat", axes="user h v")
        assert np.array_equal(h, np.arange(1, 25).reshape(2, 3, 4, order="F"))

    def test_hdf5_axis_order(self):
        path = FROM_MATLAB / "testhdf5_7.4_GLNX86.mat"  # the row vector 0:pi/4:2*pi
        h = load_channels(path, axes="user (h v)", sizes={"v": 1})
        np.testing.assert_allclose(h, np.linspace(0, 2 * np.pi, 9).reshape(1, 9, 1))

    @pytest.mark.parametrize(
        "name, kind",
        [("testobject", "object"), ("teststructarr", "member 1 is"), ("testsparse", "sparse")],
    )
    def test_what_is_not_an_array_is_named(self, name, kind):
        assert kind in refusal(FROM_MATLAB / f"{name}_7.4_GLNX86.mat").splitlines()[-1]


@each(FORMATS)
def test_truncation_anywhere(path, save):
    save(path, {"H": H})
    whole = path.read_bytes()
    for length in np.linspace(530 if b"HDF" in whole else 7, len(whole) - 1, 40).astype(int):
        path.write_bytes(whole[:length])
        assert "truncated" in refusal(path), length


@pytest.mark.parametrize("save", [save_npy, MATLAB["v6"], MATLAB["v7"]])
def test_a_truncated_file_still_lists_its_header(path, save):
    save(path, {"H": H})
    path.write_bytes(path.read_bytes()[:-100])
    assert "complex128 (5, 3, 4, 2)" in refusal(path)


@pytest.mark.parametrize("name", ["npz", "compressed npz", "v7"])
def test_a_checksum_catches_damage(path, name):
    FORMATS[name](path, {"H": H})
    damaged = bytearray(path.read_bytes())
    damaged[1000] ^= 0xFF
    path.write_bytes(damaged)
    assert "damaged" in refusal(path)


@each(FORMATS)
def test_the_limit_is_exact(path, save):
    save(path, {"H": H})
    assert load_channels(path, axes=AXES, max_bytes=H.nbytes).shape == H.shape
    assert "declares 1,920 bytes" in refusal(path, max_bytes=H.nbytes - 1)


def test_huge_declared_sizes_are_refused_unread(path):
    shape = (10**6, 10**6, 16, 16)
    expected = "above the limit max_bytes=2,000,000,000"
    header = {"descr": "<c16", "fortran_order": False, "shape": shape}
    with path.open("wb") as file:
        npy.write_array_header_1_0(file, header)
    assert expected in refusal(path)
    assert "truncated" in refusal(path, max_bytes=np.inf)

    with zipfile.ZipFile(path, "w") as archive, archive.open("H.npy", "w") as file:
        npy.write_array_header_1_0(file, header)
    assert expected in refusal(path)

    with h5py.File(path, "w") as file:
        file.create_dataset("H", shape, complex, chunks=(1, 1, 16, 16))
    assert expected in refusal(path)

    MATLAB["v6"](path, {"H": H})
    path.write_bytes(path.read_bytes().replace(*(struct.pack("<4i", *s) for s in (H.shape, shape))))
    assert expected in refusal(path)


class Tripwire:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(path, tmp_path):
    tripwire = Tripwire(tmp_path / "unpickled")
    for save in save_npy, save_npz:
        save(path, {"H": np.array([tripwire])})
        assert "pickled Python objects" in refusal(path)
    path.write_bytes(pickle.dumps(tripwire))
    assert "Python pickle" in refusal(path)
    with zipfile.ZipFile(path, "w") as archive:  # as torch.save writes
        archive.writestr("h/data.pkl", pickle.dumps(tripwire))
    assert "tensor.numpy()" in refusal(path)
    save_npz(path, {"H": H, "settings": np.array([tripwire])})
    with pytest.warns(UserWarning, match="'settings' might hold channels"):
        assert np.array_equal(load_channels(path, axes=AXES), H)
    assert not tripwire.path.exists()


def test_hdf5_groups_and_links(path, tmp_path):
    other, raw = tmp_path / "other.h5", tmp_path / "raw.bin"
    save_hdf5(other, {"H": H})
    H.tofile(raw)
    with h5py.File(path, "w") as file:
        file["run/H"] = H
        file["run/loop"] = file["run"]
        file["latest"] = h5py.SoftLink("/run/H")
        file["outside"] = h5py.ExternalLink(str(other), "/")
        file["nothing"] = h5py.Empty("f")
        file.create_dataset("raw", H.shape, complex, external=[(str(raw), 0, H.nbytes)])
        layout = h5py.VirtualLayout(H.shape, complex)
        layout[...] = h5py.VirtualSource(str(other), "H", H.shape)
        file.create_virtual_dataset("virtual", layout)
    with pytest.warns(UserWarning, match="confirm with variable='run/H'"):
        assert np.array_equal(load_channels(path, axes=AXES), H)
    for variable in "run/H", "/run/H":
        assert np.array_equal(load_channels(path, axes=AXES, variable=variable), H)
    assert "'latest' is a link to '/run/H'" in refusal(path, variable="latest")
    assert "'outside' is a link to the file" in refusal(path, variable="outside/H")
    for variable in "raw", "virtual":
        assert f"'{variable}' is stored in other files" in refusal(path, variable=variable)


def test_an_unwritten_dataset_is_not_an_outage(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("H", H.shape, complex)
    assert "never written" in refusal(path)


@pytest.mark.parametrize(
    "contents, message",
    [
        (b"", "it is empty"),
        (b"<!DOCTYPE html>", "begins b'<!DOCTYPE"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"# Created by Octave 8.4.0", "save -v7"),
    ],
)
def test_other_files_are_named(path, contents, message):
    path.write_bytes(contents)
    assert message in refusal(path)


def test_empty_and_missing(path):
    with pytest.raises(FileNotFoundError):
        load_channels(path, axes=AXES)
    save_npy(path, {"H": H[:0]})
    assert "is empty" in refusal(path)


def test_a_long_listing_keeps_the_largest(path):
    save_npz(path, {f"x{i}": i for i in range(99)} | {"H": H})
    lines = refusal(path, "user h v").splitlines()
    assert "'H'" in lines[2]
    assert lines[-1] == "  and 70 more"


def test_the_file_libraries_load_only_when_needed():
    libraries = {"h5py", "pandas", "scipy", "matplotlib"}
    code = f"import sys, tensorlab; print({libraries} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"

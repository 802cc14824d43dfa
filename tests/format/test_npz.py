"""NumPy's .npz, dense and sparse, against NumPy and SciPy themselves."""

import gzip
import io
import json
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

from matrices import load, refusal, tool
from support.oracle import random_matrix
from support.programs import run, run_json

H = np.array([[1, 0, 1], [0, 1, 1]])


def sparse_matrix(q, rows, cols):
    return random_matrix(q, rows, cols, seed=1) * (random_matrix(5, rows, cols, seed=2) == 0)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def archive(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile("a.npz", "w", method) as file:
        for name, content in members.items():
            file.writestr(name, content)


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
@pytest.mark.parametrize("kind, order", [("u1", "C"), (">i2", "F"), ("i8", "F"), ("f8", "C")])
def test_dense(save, kind, order):
    a = random_matrix(16, 7, 9001, seed=1)
    save("a.npz", a.astype(kind, order=order))
    assert_array_equal(load("a.npz", "--field", 16), a)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo"])
@pytest.mark.parametrize("compressed", [False, True])
def test_sparse(layout, compressed):
    for a in sparse_matrix(16, 301, 503), H.astype(bool), H.astype("f4"), np.zeros((3, 2)):
        scipy.sparse.save_npz("a.npz", scipy.sparse.coo_matrix(a).asformat(layout), compressed)
        assert_array_equal(load("a.npz", "--field", 16), a)


def test_repeated_positions_are_summed_only_where_that_is_certain():
    def save(values):
        scipy.sparse.save_npz("a.npz", scipy.sparse.coo_matrix((values, ([0, 0], [1, 1]))))

    save([3, 5])
    assert load("a.npz", "--field", 7).tolist() == [[0, 1]]
    assert "listed twice" in refusal("a.npz", "--field", 16)
    save([True, True])
    assert "listed twice" in refusal("a.npz", "--field", 2)


def test_coordinates_in_one_array():
    np.savez("a.npz", format="coo", shape=H.shape, coords=H.nonzero(), data=[1, 2, 3, 4])
    assert load("a.npz", "--field", 5).tolist() == [[1, 0, 2], [0, 3, 4]]


def test_zip64(monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 10)
    scipy.sparse.save_npz("a.npz", scipy.sparse.csc_matrix(H))
    assert b"PK\6\6" in Path("a.npz").read_bytes()
    assert_array_equal(load("a.npz", "--field", 2), H)


@pytest.mark.parametrize("q, kind", [(2, "u1"), (257, "u2"), (65537, "u4")])
@pytest.mark.parametrize("shape", [(40, 9001), (0, 3), (3, 0)])
def test_output_loads_in_numpy_and_scipy(q, kind, shape):
    a = sparse_matrix(q, *shape)
    np.save("a.npy", a)
    tool("convert", "a.npy", "dense.npz", "--field", q)
    with np.load("dense.npz") as dense:
        assert dense.files == ["arr_0"] and dense["arr_0"].dtype == kind
        assert_array_equal(dense["arr_0"], a)

    piped = tool("convert", "a.npy", "-", "--field", q, "--format", "npz-sparse", text=False)
    sparse = scipy.sparse.load_npz(io.BytesIO(piped.stdout))
    assert sparse.nnz == np.count_nonzero(a)
    assert_array_equal(sparse.toarray(), a)


def test_pipes_and_gzip():
    scipy.sparse.save_npz("a.npz", scipy.sparse.csr_matrix(H))
    content = Path("a.npz").read_bytes()
    Path("a.gz").write_bytes(gzip.compress(content))
    Path("temporary").mkdir()
    assert_array_equal(load("a.gz", "--field", 2, env={"TMPDIR": "temporary"}), H)
    assert not list(Path("temporary").iterdir())
    assert_array_equal(load("-", "--field", 2, input=content), H)
    result = tool("info", "a.gz", env={"TMPDIR": "missing"}, status=1)
    assert "set TMPDIR" in result.stderr
    tool("convert", "a.gz", "-", "--field", 2, "--scratch", ".",
         env={"TMPDIR": "missing"}, text=False)


def test_names():
    np.savez("a.npz", **{"hx": H, "Hx": H.T, "a:b/c": 1 - H, "v": [1, 2]})
    assert "3 matrices (hx, Hx, a:b/c); pick one, as in a.npz:hx" in refusal("a.npz", "--field", 2)
    assert 'no matrix named "h"; it holds hx, Hx' in refusal("a.npz:h", "--field", 2)
    assert 'no matrix named ""' in refusal("a.npz:", "--field", 2)
    assert "1 dimension" in refusal("a.npz:v", "--field", 2)
    assert_array_equal(load("a.npz:Hx", "--field", 2), H.T)
    assert_array_equal(load("a.npz:a:b/c", "--field", 2), 1 - H)
    assert_array_equal(load("/dev/stdin:hx", "--field", 2, input=Path("a.npz").read_bytes()), H)

    scipy.sparse.save_npz("a.npz", scipy.sparse.csr_matrix(H))
    assert 'leave out ":data"' in refusal("a.npz:data", "--field", 2)


def test_the_only_matrix_needs_no_name_but_gets_a_note():
    np.savez("a.npz", q=2, H=H, title="code")
    assert_array_equal(load("a.npz", "--field", 2), H)
    assert "not matrices" in tool("convert", "a.npz", "b.npy", "--field", 2).stderr


def test_one_note_does_not_hide_another():
    contents = {"H": [[2.0**60]], "title": "parity checks"}
    np.savez("a.npz", **contents)
    scipy.io.savemat("a.mat", contents)
    for path in "a.npz", "a.mat":
        notes = tool("convert", path, "b.npy", "--field", 7).stderr
        assert "were not read" in notes and "may have been rounded" in notes


def test_names_in_a_manifest_and_after_resume():
    Path("job").mkdir()
    np.savez("job/a.npz", a=H, b=H.T)
    manifest = {"a": "a.npz:a", "b": "a.npz:b", "output": "c.npy", "field": 3, "workers": 2}
    Path("job/job.json").write_text(json.dumps(manifest))
    run("agdmm-job", "submit", "job/job.json")
    assert_array_equal(np.load("job/c.npy"), H @ H.T % 3)

    Path("job/c.npy").unlink()
    job = run_json("agdmm-job", "submit", "job/job.json", "--inject", "delay=600", "--detach")
    run("agdmm-job", "kill", job["id"])
    run("agdmm-job", "resume", job["id"], cwd="/")
    assert_array_equal(np.load("job/c.npy"), H @ H.T % 3)


CSR = {"format": "csr", "shape": [2, 3], "data": [1, 1, 1], "indices": [0, 2, 1],
       "indptr": [0, 2, 3]}
BROKEN_SPARSE = {
    "number 1 of the column indices is 3": {"indices": [0, 3, 1]},
    "number 2 of the column indices is -1": {"indices": [0, 2, -1]},
    "number 0 of the row pointers is 1": {"indptr": [1, 2, 3]},
    "number 2 of the row pointers is 1": {"indptr": [0, 2, 1]},
    "number 2 of the row pointers is 4": {"indptr": [0, 2, 4]},
    "there are 4 row pointers": {"indptr": [0, 2, 3, 3]},
    "2 column indices for 3 values": {"indices": [0, 2]},
    "are not integers": {"indices": [0.0, 2.0, 1.0]},
    "not a vector": {"data": [[1, 1, 1]]},
    "row 1, column 1: 0.5 is not a whole number": {"data": [1, 1, 0.5]},
    "listed for a 2 x 0 matrix": {"shape": [2, 0]},
    "has 1 dimension": {"shape": [3]},
    "too large": {"shape": [2, 2**40]},
    'lacks its array "row"': {"format": "coo"},
    "but not its format and shape": {"format": None},
}


def test_the_sparse_matrix_that_the_broken_ones_come_from():
    np.savez("a.npz", **CSR)
    assert load("a.npz", "--field", 2).tolist() == [[1, 0, 1], [0, 1, 0]]
    assert "other members" not in tool("convert", "a.npz", "b.npy", "--field", 2).stderr
    np.savez("a.npz", G=H, **CSR)
    assert "other members" in tool("convert", "a.npz", "b.npy", "--field", 2).stderr


@pytest.mark.parametrize("words", BROKEN_SPARSE)
def test_broken_sparse_matrices(words):
    np.savez("a.npz", **{k: v for k, v in {**CSR, **BROKEN_SPARSE[words]}.items() if v is not None})
    assert words in refusal("a.npz", "--field", 2)


@pytest.mark.parametrize("layout", ["bsr", "dia"])
def test_other_sparse_formats_are_refused_by_name(layout):
    scipy.sparse.save_npz("a.npz", scipy.sparse.csr_matrix(H).asformat(layout))
    message = refusal("a.npz", "--field", 2)
    assert f'"{layout}"' in message and "tocsr()" in message


def test_a_pickled_sparse_matrix_gets_the_cure():
    np.save("a.npy", scipy.sparse.csr_matrix(H))
    np.savez("a.npz", H=scipy.sparse.csr_matrix(H))
    assert all(".toarray()" in refusal(path, "--field", 2) for path in ["a.npy", "a.npz"])


@pytest.mark.parametrize("members, method, words", [
    ({}, zipfile.ZIP_STORED, "is empty"),
    ({"xl/workbook.xml": "<a/>"}, zipfile.ZIP_DEFLATED, "spreadsheet"),
    ({"h.csv": "1,0"}, zipfile.ZIP_DEFLATED, '"h.csv" is in it'),
    ({"h.npy": npy(H)}, zipfile.ZIP_BZIP2, "not by deflate"),
    ({"h.npy": npy(H)[:-1]}, zipfile.ZIP_DEFLATED, "is truncated"),
    ({"h.npy": npy(H) + bytes(1 << 20)}, zipfile.ZIP_DEFLATED, "expands to"),
    ({"h.npy": npy(H), "g.npy": b"damaged"}, zipfile.ZIP_DEFLATED, "2 matrices"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_other_archives(members, method, words):
    archive(members, method)
    assert words in refusal("a.npz", "--field", 2)


def test_a_changed_entry_fails_the_checksum():
    for save in (lambda a: np.savez("a.npz", a),
                 lambda a: scipy.sparse.save_npz("a.npz", scipy.sparse.csr_matrix(a), False)):
        save(np.array([[65, 66, 67]], "u1"))
        Path("a.npz").write_bytes(Path("a.npz").read_bytes().replace(b"ABC", b"ABD"))
        assert "CRC" in refusal("a.npz", "--field", 251)


def test_archives_that_follow_each_other_are_refused():
    np.savez("a.npz", H)
    np.savez("b.npz", 1 - H)
    Path("joined").write_bytes(Path("a.npz").read_bytes() + Path("b.npz").read_bytes())
    with open("appended", "wb") as file:
        np.savez(file, H)
        np.savez(file, 1 - H)
    for path in "joined", "appended":
        assert "zip archive" in refusal(path, "--field", 2)


def test_a_matrix_of_zeros_reads_however_well_it_compresses():
    np.savez_compressed("a.npz", np.zeros((3000, 3000)))
    assert "3000 x 3000" in tool("info", "a.npz").stdout


def test_a_huge_expansion_is_refused_before_it_starts():
    # The member only claims its length, so a reader that went on would find it cut short.
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "|u1", "fortran_order": False, "shape": (40000, 40000)})
    start = header.getvalue() + bytes(1 << 20)
    archive({"h.npy": start})
    lengths = (struct.pack("<I", size) for size in [len(start), len(header.getvalue()) + 40000**2])
    Path("a.npz").write_bytes(Path("a.npz").read_bytes().replace(*lengths))
    assert "would expand to 1.5 GiB" in refusal("a.npz", "--field", 2)

    Path("a.gz").write_bytes(gzip.compress(b"PK\3\4") + gzip.compress(bytes(1 << 20)) * 2000)
    assert "expands past" in refusal("a.gz", "--field", 2)


def test_a_huge_table_of_contents_is_refused_before_it_is_loaded():
    archive({"h.npy": npy(H), **{f"{i:060000}": b"" for i in range(80)}})
    assert "table of contents takes 4.6 MiB" in refusal("a.npz", "--field", 2)

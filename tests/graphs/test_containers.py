"""NumPy, MATLAB and Excel files: choosing a part, and what must never be run or allocated."""

import io
import struct
import zipfile
import zlib

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from study.errors import InputError
from tests.graphs.helpers import readings, spelled
from tests.graphs.writers import saved

pytestmark = pytest.mark.filterwarnings("error")

EDGE = np.array([[0, 2.0], [2, 0]])
PATH = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def with_sheet_changed(data, old, new):
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = {name: archive.read(name) for name in archive.namelist()}
    members["xl/worksheets/sheet2.xml"] = members["xl/worksheets/sheet2.xml"].replace(old, new)
    return zipped(members)


@pytest.mark.parametrize(
    ("format", "content", "first", "second"),
    [
        (
            "mat",
            saved(scipy.io.savemat, {"A": EDGE, "B": PATH, "n": 3, "xy": np.ones((3, 2))}),
            "1-2:2",
            "1-2 2-3",
        ),
        ("npz", saved(np.savez, A=EDGE, B=PATH > 0, names=np.array([None])), "0-1:2", "0-1 1-2"),
        ("xlsx", workbook(A=[["from", "to", "cost"], ["x", "y", 2]], B=PATH.tolist()), "x-y:2", "1-2 2-3"),
    ],
    ids=["mat", "npz", "xlsx"],
)
def test_one_of_several_is_chosen_by_its_name(read, format, content, first, second):
    with pytest.raises(InputError, match=f"holds 2 .*: 'A', 'B'.*--format {format}:A"):
        read(content)
    assert [spelled(read(content, format=f"{format}:{name}")) for name in "AB"] == [first, second]
    with pytest.raises(InputError, match="'C' is not one of its"):
        read(content, format=f"{format}:C")


def test_matrices_inside_structures_and_cells(read):
    cell = np.empty(2, object)
    cell[:] = EDGE, scipy.sparse.csc_array(PATH)
    content = saved(scipy.io.savemat, {"data": {"graphs": cell, "title": "two"}})
    assert spelled(read(content, format="mat:data.graphs{2}")) == "1-2 2-3"
    assert spelled(read(saved(scipy.io.savemat, {"Problem": {"A": EDGE, "Zeros": PATH}}))) == "1-2:2"


def test_a_stored_zero_is_no_edge(read):
    matrix = scipy.sparse.csr_array(([1.0, 1.0, 0.0], ([0, 1, 2], [1, 0, 0])), shape=(3, 3))
    assert spelled(read(saved(scipy.sparse.save_npz, matrix))) == "0-1 2"
    assert spelled(read(saved(scipy.io.savemat, {"A": matrix}))) == "1-2 3"


def test_a_sheet_of_notes_is_no_rival_and_the_advice_keeps_the_sheet(read):
    assert spelled(read(workbook(Notes=[["Exported today"]], A=PATH.tolist()))) == "1-2 2-3"
    content = workbook(A=PATH.tolist(), **{"My roads": [["von", "nach"], ["x", "y"]]})
    found = readings(read, content, format="xlsx:My roads")
    assert list(map(spelled, found)) == ["x-y", "nach-von x-y"]


def test_a_sheet_is_read_like_any_table(read):
    rows = [[], [None, "Roads"], [], [None, "from", "to", "weight"], [None, "Ayr, N", 'the "Bath"', 1.2]]
    assert spelled(read(workbook(Roads=rows))) == 'Ayr, N-the "Bath":1.2'
    assert spelled(read(workbook(A=[[3, 2], [1, 2], [1, 3]], B=[[1, 2]]), format="rudy:A")) == "1-2 1-3"
    with pytest.raises(InputError, match="line 6: found 'far'"):
        read(workbook(Roads=[*rows, [None, "Cork", "Ely", "far"]]))


def test_formulas_count_by_their_stored_values(read):
    content = workbook(A=[["from", "to", "weight"], [1, 2, "=1+2"]])
    with pytest.raises(InputError, match="formula in C2 has no stored value"):
        read(content)
    stored = with_sheet_changed(with_sheet_changed(content, b"<v />", b"<v></v>"), b"<v></v>", b"<v>3</v>")
    assert spelled(read(stored)) == "1-2:3"


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_nothing_is_unpickled(read, tmp_path, save):
    with pytest.raises(InputError, match=r"allow_pickle|no square matrix"):
        read(saved(save, np.array([[Trap(tmp_path / "ran")]])))
    assert not (tmp_path / "ran").exists()


def huge_npy():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    return saved(np.lib.format.write_array_header_1_0, header)


def understated_zip():
    data = zipped({"A.npy": saved(np.save, EDGE) + bytes(1000)})
    return data.replace(struct.pack("<I", 1160), struct.pack("<I", 160))


def changed_mat(value, old, new):
    data = saved(scipy.io.savemat, {"A": value})
    assert struct.pack("<2i", *old) in data
    return data.replace(struct.pack("<2i", *old), struct.pack("<2i", *new))


def mat_bomb():
    packed = zlib.compress(bytes(65 * 2**20))
    return saved(scipy.io.savemat, {}) + struct.pack("<2I", 15, len(packed)) + packed


def nested_mat():
    value = EDGE
    for _ in range(101):
        value = {"inner": value}
    return saved(scipy.io.savemat, {"A": value})


def sparse_npz(**changes):
    parts = {"format": "csr", "shape": [2, 2], "data": [1, 1], "indices": [1, 0], "indptr": [0, 1, 2]}
    return saved(np.savez, **parts | changes)


def sheet(old, new):
    return with_sheet_changed(workbook(A=[["from", "to"], [1, 2]]), old, new)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (huge_npy, "cannot be read"),
        (lambda: zipped({"A.npy": huge_npy()}), "cannot be read"),
        (lambda: zipped({"A.npy": bytes(65 * 2**20)}), "compression bomb"),
        (lambda: workbook(A=[[1, 2]])[:-30], "cannot be read"),
        (understated_zip, "damaged"),
        (lambda: sparse_npz(format="coo", shape=[10**9, 10**9], row=[0, 1], col=[1, 0]), "over the limit"),
        (lambda: sparse_npz(indptr=[0, 10**8, 2]), "cannot be read"),
        (lambda: sparse_npz(indptr=[0, 10**8, 0]), "cannot be read"),
        (lambda: saved(np.save, np.ones((5, 2))), "no square matrix.*5, 2"),
        (lambda: saved(np.save, np.triu(PATH)), "not symmetric"),
        (mat_bomb, "compression bomb"),
        (lambda: changed_mat(np.full((1, 3), "a", object), (1, 3), (10**5, 10**5)), "has only"),
        (lambda: changed_mat(EDGE, (9, 32), (14, 32)), "damaged"),
        (nested_mat, "nesting is over the limit"),
    ],
)
def test_what_a_file_announces_is_checked_before_it_is_allocated(read, make, cause):
    with pytest.raises(InputError, match=cause):
        read(make())


def test_a_cell_far_outside_the_table_is_not_padded_out(read):
    with pytest.raises(InputError, match="over the limit"):
        read(sheet(b"</sheetData>", b'<row r="9000"><c r="XFD9000"><v>1</v></c></row></sheetData>'))

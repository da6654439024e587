"""Binary records. Where others' files are at hand, they are read as an independent reader reads them."""

import struct
from importlib.util import find_spec
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.io

from femfatigue import InputError
from femfatigue.io.tables import signals
from femfatigue.io.tables.formats import tdms
from femfatigue.io.tables.records import read_record
from femfatigue.io.tables.specimens import read_specimens

VALUES = np.random.default_rng(0).normal(0, 90, 1000)
TIMES = np.arange(1000) / 100


@pytest.fixture
def path(tmp_path, monkeypatch):
    """A name that says nothing of the format. Blocks are short, and end inside a file's own."""
    monkeypatch.setattr(signals, "_VALUES_PER_BLOCK", 333)
    return tmp_path / "record.bin"


def read(path, column=None, sheet=None, drop_gaps=False):
    file = signals.open_signal(path, sheet, [column])
    index = file.choose(column)
    record = read_record(file, [index], drop_gaps=drop_gaps, mend="drop them")
    return np.hstack(list(record.blocks()))[0], file.heading(index).unit


def assert_reads(path, column=None, unit="MPa", values=VALUES, tolerance=0, **options):
    found, found_unit = read(path, column, **options)
    assert (found, found_unit) == (pytest.approx(values, abs=tolerance, rel=0), unit)


def assert_refused_when_cut(path):
    whole = path.read_bytes()
    for size in (200, len(whole) // 2):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError):
            read(path)


def shipped(package, name):
    spec = find_spec(package)
    if spec is None or not (path := Path(spec.origin).parent / name).exists():
        pytest.skip(f"{package} is installed without {name}")
    return path


@pytest.mark.parametrize("huge", [100, 10**6])
def test_tdms(path, monkeypatch, huge):
    nptdms = pytest.importorskip("nptdms")
    monkeypatch.setattr(tdms, "_HUGE_CHUNK", huge)
    scaling = {"NI_Number_Of_Scales": 1, "NI_Scaling_Status": "unscaled", "NI_Scale[0]_Scale_Type": "Linear"}
    scaling |= {"NI_Scale[0]_Linear_Slope": 2.0, "NI_Scale[0]_Linear_Y_Intercept": 0.0}
    with nptdms.TdmsWriter(path) as writer:
        for part in np.split(VALUES, [400]):
            writer.write_segment(
                [
                    nptdms.ChannelObject("slow", "temperature", np.float32([20, 21])),
                    nptdms.ChannelObject("fast", "SG", part, {"unit_string": "MPa"}),
                    nptdms.ChannelObject("fast", "raw", part / 2, scaling),
                    nptdms.ChannelObject("other", "SG", -part),
                    nptdms.ChannelObject("odd", "x", part, scaling | {"NI_Scale[0]_Scale_Type": "New"}),
                ]
            )
    assert_reads(path, "fast/SG")
    assert_reads(path, "raw", "")
    assert_reads(path, unit="", values=-VALUES, sheet="other")
    with pytest.raises(InputError, match=r"several groups.*fast/SG.*other/SG"):
        read(path, "SG")
    with pytest.raises(InputError, match="scaling that npTDMS lacks"):
        read(path, "x")
    assert_refused_when_cut(path)


def test_tdms_that_labview_wrote(monkeypatch):
    """The first channel of this file follows its metadata, as big-endian doubles."""
    path = shipped("nptdms", "test/data/big_endian.tdms")
    data = path.read_bytes()
    start = 28 + struct.unpack_from(">Q", data, 20)[0]
    for column, first in (("Amplitude sweep", 0), ("Phase sweep", 500)):
        assert (
            read(path, column)[0][:500].tolist()
            == np.frombuffer(data, ">f8", 500, start + 8 * first).tolist()
        )


@pytest.mark.parametrize("version", ["3.30", "4.10"])
def test_mdf(path, version):
    asammdf = pytest.importorskip("asammdf")
    counts = np.round(VALUES * 20).astype("i2")
    with asammdf.MDF(version=version) as file:
        file.append([asammdf.Signal(counts, TIMES, name="SG", unit="MPa", conversion={"a": 0.05, "b": 3})])
        file.append([asammdf.Signal(VALUES[:9], TIMES[:9], name="T", invalidation_bits=np.arange(9) == 4)])
        file.save(path).rename(path)
    assert_reads(path, "SG", values=counts * 0.05 + 3, tolerance=1e-9)
    if version == "4.10":
        with pytest.raises(InputError, match=r"row 5.*drop them"):
            read(path, "T")
    assert_refused_when_cut(path)


def uff58(function=1, binary=False):
    """As SDRL describes dataset 58: eleven records, then six numbers to a line."""
    data = VALUES.astype("<f4").tobytes()
    kind = f"    58b{1:6}{2:6}{11:12}{len(data):12}{0:6}{0:6}{0:12}{0:12}" if binary else "    58"
    lines = ["    -1", kind, "SG", "NONE", "01-Mar-24 10:00:00", "NONE", "NONE"]
    lines.append(f"{function:5}{0:10}{0:5}{0:10} {'NONE':10}{1:10}{3:4} {'NONE':10}{0:10}{0:4}")
    lines.append(f"{2:10}{len(VALUES):10}{1:10}{0:13.5E}{0.01:13.5E}{0:13.5E}")
    axes = ((17, "Time", "s"), (2, "Stress", "MPa"), (0, "NONE", "NONE"), (0, "NONE", "NONE"))
    lines += [f"{code:10}{0:5}{0:5}{0:5} {name:20} {unit:20}" for code, name, unit in axes]
    text = "".join(
        "".join(f"{value:13.5E}" for value in VALUES[at : at + 6]) + "\n" for at in range(0, 1000, 6)
    )
    return (
        "".join(f"{line:80}\n" for line in lines).encode() + (data if binary else text.encode()) + b"    -1\n"
    )


@pytest.mark.parametrize("binary", [False, True])
def test_uff58(path, binary):
    pytest.importorskip("pyuff")
    path.write_bytes(uff58(binary=binary))
    assert_reads(path, "SG", tolerance=1e-3)
    assert_refused_when_cut(path)
    path.write_bytes(uff58(function=9, binary=binary))
    with pytest.raises(InputError, match=r"load\.psd"):
        read(path)


def test_a_column_that_starts_with_minus_one_is_no_uff(path):
    path.write_text("    -1\n    58\n    12\n")
    assert read(path)[0].tolist() == [-1, 58, 12]


@pytest.mark.parametrize(("order", "stored", "scale"), [("<", "i2", 0.05), (">", "i2", 0.05), ("<", "f4", 1)])
def test_rpc3_with_several_groups(path, order, stored, scale):
    header = {"FORMAT": "BINARY" if order == "<" else "BINARY_IEEE_BIG_END", "NUM_HEADER_BLOCKS": 4}
    header |= {"CHANNELS": 2, "PTS_PER_GROUP": 512, "PTS_PER_FRAME": 256, "FRAMES": 3}
    header |= {"DATA_TYPE": "SHORT_INTEGER" if stored == "i2" else "FLOATING_POINT"}
    header |= {"SCALE.CHAN_1": 1, "DESC.CHAN_2": "SG", "UNITS.CHAN_2": "MPa", "SCALE.CHAN_2": 0.05}
    text = "".join(f"{key:\0<32}{value!s:\0<96}" for key, value in header.items()).ljust(2048, "\0")
    groups = np.ones((2, 2, 512), order + stored)
    groups[:, 1] = np.resize(VALUES / scale, (2, 512))
    path.write_bytes(text.encode() + groups.tobytes())
    assert_reads(path, "SG", values=VALUES[:768], tolerance=0.05)
    assert_refused_when_cut(path)


def test_rpc3_gives_the_statistics_that_ncode_wrote_in_it(real_file):
    """nCode's own greatest, least and mean, and the places of the first two. The samples have 16 bits."""
    path = real_file("loggers/test1.rsp")
    for column, figures, places in (
        ("FDO_54xLoc_sh", (241.96741, -220.72052, 12.878231), (531, 1963)),
        ("D_23magLo", (1001.4969, -85.588654, 392.0845), (1606, 1626)),
    ):
        values, _ = read(path, column)
        step = figures[0] / 32768
        assert (values.max(), values.min(), values.mean()) == pytest.approx(figures, abs=1.5 * step)
        assert (values.argmax() + 1, values.argmin() + 1) == places


@pytest.mark.parametrize("layout", [1, 2, 3, 4])
def test_openfast_binary(path, layout):
    size = 14 if layout == 4 else 10
    data = struct.pack("<h", layout) + struct.pack("<h", size) * (layout == 4)
    data += struct.pack("<iidd", 2, 1000, *((100, -5) if layout == 1 else (0, 0.01)))
    data += struct.pack("<4f", 1, 50, 0, -200) * (layout != 3) + struct.pack("<i", 3) + b"run"
    data += "".join(text.ljust(size) for text in ("Time", "Wind", "SG", "(s)", "(m/s)", "(MPa)")).encode()
    data += (np.arange(1000, dtype="<i4") - 5).tobytes() * (layout == 1)
    table = np.column_stack([TIMES, VALUES])
    path.write_bytes(data + (table if layout == 3 else (table * [1, 50] - [0, 200]).astype("<i2")).tobytes())
    assert_reads(path, tolerance=0.02)
    assert signals.open_signal(path).grid.array.read(7, 2, [0])[0] == pytest.approx([0.07, 0.08])
    assert_refused_when_cut(path)


def test_openfast_binary_as_openfast_io_reads_it(real_file):
    values, unit = read(real_file("loggers/FASTOutBin.outb"), "GenPwr")
    assert (len(values), unit) == (201, "kW")
    assert (values[0], values[-1], values.sum()) == pytest.approx((40.517173, 40.576632, 8135.5608), rel=1e-6)


def test_parquet(path):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    stamps = np.datetime64("2024-03-01", "ms") + np.arange(1000) * 10
    columns = {"when": stamps, "SG [MPa]": arrow.array(VALUES, mask=np.arange(1000) == 700)}
    parquet.write_table(arrow.table(columns), path, row_group_size=250)
    with pytest.raises(InputError, match=r"row 701.*drop them"):
        read(path)
    assert_reads(path, values=np.delete(VALUES, 700), drop_gaps=True)
    assert_refused_when_cut(path)
    tests = {"range": [200, 60], "cycles": [2e5, 1e7], "remark": [None, "run-out"]}
    parquet.write_table(arrow.table(tests), path)
    assert read_specimens(path).run_outs.tolist() == [False, True]


def test_parquet_as_pyarrow_reads_it():
    path = shipped("pyarrow", "tests/data/parquet/v0.7.1.parquet")
    table = pytest.importorskip("pyarrow.parquet").read_table(path)
    for name in ("carat", "price"):
        assert read(path, name)[0].tolist() == table[name].to_pylist()


def test_hdf5(path):
    with h5py.File(path, "w") as file:
        file["rate"], file["run/time"], file["run/SG"] = 100.0, TIMES, VALUES
        file["run/SG"].attrs["Units"] = np.bytes_("MPa")
        file["rows"] = np.array([TIMES, VALUES])[:, :500]
        file["table"] = np.rec.fromarrays([TIMES, VALUES], names=["t", "stress_ksi"])
    assert_reads(path, sheet="run")
    assert_reads(path, "rows 2", "", VALUES[:500])
    assert_reads(path, "stress", "ksi")
    assert_refused_when_cut(path)


def test_packed_netcdf_as_its_library_reads_it(path):
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("sample", 1000)
        stress = file.createVariable("SG", "i2", ["sample"], fill_value=-32768)
        stress.units, stress.scale_factor, stress.add_offset = "MPa", 0.05, 7.0
        stress[:] = np.ma.array(VALUES, mask=np.arange(1000) == 3)
        expected = stress[:].compressed()
    assert_reads(path, values=expected, tolerance=1e-9, drop_gaps=True)


def test_matlab(path):
    scipy.io.savemat(path, {"fs": 100, "t": TIMES, "stress_MPa": VALUES[:, None], "note": "a b"})
    assert_reads(path)
    scipy.io.savemat(path, {"run": {"data": VALUES, "unit": "MPa"}}, do_compression=True)
    assert_reads(path)
    assert_refused_when_cut(path)


@pytest.mark.parametrize(
    "name", ["testdouble_7.4_GLNX86.mat", "testdouble_6.1_SOL2.mat", "testhdf5_7.4_GLNX86.mat"]
)
def test_files_that_matlab_wrote(name):
    """Each holds 0:pi/4:2*pi. The second is big-endian, and the third is HDF5."""
    assert read(shipped("scipy", f"io/matlab/tests/data/{name}"))[0] == pytest.approx(
        np.arange(9) * np.pi / 4
    )


def test_npz(path):
    with path.open("wb") as file:
        np.savez_compressed(file, time=TIMES, stress_MPa=VALUES, fs=100, about=np.array([{}, {}]))
    assert_reads(path)
    assert_refused_when_cut(path)

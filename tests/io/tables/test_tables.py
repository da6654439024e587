import pytest

from femfatigue.errors import InputError
from femfatigue.io.tables.table import read_table
from femfatigue.io.text import detect_encoding


@pytest.fixture
def table(tmp_path):
    def read(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "table.csv")

    return read


def test_names_units_texts_and_rows(table):
    read = table(
        'Series 3\n\nSpecimen;Stress range (ksi);N;Result\nA 1;12,5;>1e7;"run;\nout"\n\nA2;20;3,5e5;\n'
    )
    assert read.names == ["Specimen", "Stress range", "N", "Result"]
    assert read.find("range", "STRESS_RANGE") == read.column(2) == 1
    assert read.find("mean") is None
    assert read.rows == [4, 7]
    assert read.numbers(1, "MPa") == pytest.approx([86.18447, 137.89515])
    assert read.numbers(2, bounds=True).tolist() == [1e7, 3.5e5]
    assert read.bounds(2) == [">", ""]
    assert read.values(3) == ["run; out", ""]
    with pytest.raises(InputError, match="row 4, column 'N': '>1e7' is not a number"):
        read.numbers(2)
    with pytest.raises(InputError, match="'ksi' cannot be converted to mm"):
        read.numbers(1, "mm")


@pytest.mark.parametrize(
    "text",
    [
        "110,40000\n64,1250000\n",
        'a,b\n110,"40,000"\n64,"1,250,000"\n',
        "a;b\n110;40.000\n64;1.250.000\n",
        "a;b\n110,0;40 000\n64;1\u00a0250\u00a0000\n",
        "a\tb\n110\t40'000\n64\t1.25E+06\n",
        "a b\n110.000 40000.000\n64.000 1250000.000\n",
        "a,b\n110 MPa,4e4 cycles\n0.064 GPa,1.25e6\n",
        "a,b\nMPa,-\n110,4e4\n64,1.25e6\nTotal,1290000\n",
    ],
)
def test_spellings_of_numbers(table, text):
    read = table(text)
    assert read.numbers(0, "MPa").tolist() == [110, 64]
    assert read.numbers(1).tolist() == [4e4, 1.25e6]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;b\n110;40.000\n64;300.000\n", "thousands separator"),
        ("a\tb\n110\t40.000\n64\t300.000\n", "thousands separator"),
        ("a;b\n110;12,345\n64;2,345\n", "thousands separator"),
        ("a;b\n110;12.345\n64;2.345\n", "thousands separator"),
        ("a\tb\n110\t40,000\n64\t300\n", "thousands separator"),
        ("a,b\n110,40,000\n64,300\n30,200\n", "row 2 has 3 cells"),
        ("a,b\n110,40,000\n64,300,000\n", "3 cells"),
        ("a,b\nabc,4e4\n64,300\n", "row 2, column 'a'"),
        ("a,b\n110,4e4\nabc,300\n", "row 3, column 'a'"),
        ("a,b\n110,10⁶\n64,300\n", "row 2, column 'b'"),
        ("a,b\n110\n64,300\n", "row 2, column 'b': the cell is empty"),
    ],
)
def test_doubtful_numbers_are_refused(table, text, message):
    with pytest.raises(InputError, match=message):
        [table(text).numbers(index) for index in (0, 1)]


def test_which_endings_are_units(table):
    read = table("x_m,leg_mm,t_min,sigma_m,stress_min,gauge A,s_N_mm2\n1,2,3,4,5,6,7\n")
    assert read.units == ["m", "mm", "min", "", "", "", "N/mm2"]


def test_labels_are_not_comments_or_totals(table):
    assert table("id,s\n#1,5\n#2,6\n#3,7\n").texts(0) == ["#1", "#2", "#3"]
    assert table("design,leg\nmin,5\nmax,6\n").texts(0) == ["min", "max"]


def test_a_table_of_text_alone(table):
    read = table("joint.type,curve\nbutt,iiw:90\ntee,iiw:80\n")
    assert (read.labels, read.values(1)) == (["joint.type", "curve"], ["iiw:90", "iiw:80"])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Dehnung (µm/m)", "cp1252"),
        ("Größe, N/mm², °C", "cp1252"),
        ("응력 (㎫)", "cp949"),
        ("strain (με)", "cp949"),
        ("Время;Напряжение в сварном шве", "cp1251"),
        ("時間,ひずみゲージ", "cp932"),
    ],
)
def test_code_pages(text, encoding):
    assert detect_encoding((text + "\n1,2" * 99).encode(encoding)) == encoding

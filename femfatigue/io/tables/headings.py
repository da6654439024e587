"""Column headings: the name, the unit, and what they say about the column."""

import re
from dataclasses import dataclass

from femfatigue.io.tables.cells import plain

_MICRO = r"(?:μ|u|micro[- ]?)"
_STRAINS = (
    (rf"{_MICRO}(?:m/m|in/in|ε|e|eps|strains?|str?)|(?:10\^|1e)-0?6|ppm", 1e-6),
    (r"mm/m|millistrain|‰", 1e-3),
    (r"%|percent", 1e-2),
    (r"strain|ε|m/m|mm/mm|in/in", 1.0),
)
_STRESS = re.compile(r"[kmg]?pa|[kp]si|(?:[km]?n|kgf?|tf|tonf|lbf?|kips?) ?/ ?(?:[cm]?m|in)\^?2", re.I)
_TIME = re.compile(r"[mμun]?s|secs?|seconds?|min|minutes?|h|hrs?|hours?|days?")
_OTHER = re.compile(
    r"[kKM]?N(?:[·.*]?m{1,2})?|kgf?|tf|lbf|kips?|[mμu]?V(?:/V)?|[Vv]olts?|mA|[cmμu]?m|ft|inch|"
    r"°[CF]?|deg ?[CF]?|k?Hz|g|m/s\^?2?|bar|rpm"
)
_NO_UNIT = ("", "-", "–", "1", "/")
_BRACKETED = re.compile(r"(.*?)[\s_,]*[(\[{<]\s*([^()\[\]{}<>]*?)\s*[)\]}>]")
_TIME_NAME = re.compile(
    r"(?:(?:elapsed|rel(?:ative)?|abs(?:olute)?|test|run(?:ning)?|total|step|sample|scan|local|utc|unix|date)"
    r" ?)?(?:time ?(?:stamp|step)?|zeit(?:stempel)?|temps|tiempo|tempo|tid|tijd)(?: .*)?|t|date|datum|epoch|"
    r"elapsed|(?:경과 ?|측정 ?)?(?:시간|시각|일시)|날짜|時間|时间|時刻|unnamed 0|"
    r"(?:sample|scan|record|row|step|frame|increment|index|idx|no|nr|번호|순번)(?: (?:no|number|id|index))?"
)
_FREQUENCY = re.compile(r"(?:\w+ )?(?:freq\w*|fréquence|omega|ω)(?: .*)?|f(?: hz)?|주파수|진동수|周波数|频率")
_DENSITY = re.compile(r"(?i)\bpsd\b|spectral density|leistungsdichte|(?:/|\bper) ?hz\b|2\)?[ ·*]?s ?/ ?rad")
_LENGTH_NAME = re.compile(r"[xyz]|.*(?:position|distance|length|station|chainage|span|thickness|width)")


@dataclass(frozen=True)
class Heading:
    """`label` is the heading as written, and `name` is that without its `unit`. All may be empty."""

    label: str = ""
    name: str = ""
    unit: str = ""

    def is_called(self, name: str) -> bool:
        """Whether `name` is this heading, with or without its unit, in any case and spacing."""
        wanted = _words(name).replace(" ", "")
        texts = (self.label, self.name, self.label.rpartition(" [")[0])
        return bool(wanted) and wanted in (_words(text).replace(" ", "") for text in texts)

    @property
    def is_time(self) -> bool:
        """A time, or the number of the sample."""
        if self.names_signal or self.names_stress or re.search("history|series", self.name, re.I):
            return False
        return is_time_unit(self.unit) or bool(_TIME_NAME.fullmatch(_words(self.name)))

    @property
    def tells_time(self) -> bool:
        """A time, and not only the number of the row."""
        return self.is_time and (
            is_time_unit(self.unit) or bool(re.search(r"time|zeit|^t$", _words(self.name)))
        )

    @property
    def is_frequency(self) -> bool:
        name = _words(self.name)
        return bool(re.fullmatch(r"(?i)k?hz|rad/s(ec)?|1/s", self.unit or name) or _FREQUENCY.fullmatch(name))

    @property
    def is_density(self) -> bool:
        return bool(_DENSITY.search(plain(self.label).replace("_", " ")))

    @property
    def names_strain(self) -> bool:
        return bool(re.search(r"strain|dehnung|\beps(ilon)?\b|ε|변형", _words(self.name)))

    @property
    def names_signal(self) -> bool:
        """Whether the unit, or else the name, is that of a stress or a strain."""
        if self.unit:
            return is_stress_or_strain_unit(self.unit) and (self.unit != "%" or self.names_strain)
        return self.names_stress or self.names_strain

    @property
    def names_stress(self) -> bool:
        return bool(re.search(r"stress|spannung|sigma|σ|응력", _words(self.name)))


def read_heading(label: str, unit_below: str = "") -> Heading:
    """Split a heading such as "Stress (MPa)" or "stress_ksi". `unit_below` is from a row of units."""
    text, below = plain(label)[:200], plain(unit_below).strip("()[] ")
    name, unit = _split_off_unit(text)
    if below not in _NO_UNIT:
        return Heading(f"{label} [{below}]".strip(), name, below)
    return Heading(label, name, "" if unit in _NO_UNIT else unit)


def channel_heading(name: str, unit: str) -> Heading:
    """From a file that keeps names and units apart, so that "SG(1)" is all name."""
    heading = read_heading(name.strip(), unit)
    if plain(unit).strip("()[] ") in _NO_UNIT and is_unit(heading.unit):
        return heading
    return Heading(heading.label, plain(name.strip()), heading.unit if heading.label != name.strip() else "")


def _split_off_unit(text: str) -> tuple[str, str]:
    if match := _BRACKETED.fullmatch(text):
        return match[1], match[2].removeprefix("in ")
    if _is_unit_without_brackets(text):
        return text, text
    for gap in re.finditer(r"[\s_,/]+(?:in[\s_]+)?|[-.]", text):
        unit = re.sub(r"_(?:per_)?", "/", text[gap.end() :])
        if _is_unit_after(text[: gap.start()], unit):
            return text[: gap.start()], unit
    # A unit in the middle, as in "Stress [ksi] top".
    for inner in re.findall(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]", text):
        if is_unit(inner):
            return text, inner
    return text, ""


def _is_unit_after(name: str, word: str) -> bool:
    """The endings of "stress_min" and "sigma_m" are not units; those of "time_min" and "x_m" are."""
    if is_time_unit(word):
        return _TIME_NAME.fullmatch(_words(name)) is not None
    if word in ("m", "in"):
        return _LENGTH_NAME.fullmatch(_words(name)) is not None
    return _is_unit_without_brackets(word) or (len(word) > 1 and _OTHER.fullmatch(word) is not None)


def _is_unit_without_brackets(text: str) -> bool:
    # A column called "strain" may well hold microstrain.
    return is_stress_or_strain_unit(text) and text.lower() not in ("strain", "ε")


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(text).casefold()))


def strain_size(unit: str) -> float | None:
    """The strain that one `unit` is, such as 1e-6 for "µm/m"; None for any other kind of unit."""
    spelling = plain(unit).lower().strip().replace("ɛ", "ε")
    return next((size for pattern, size in _STRAINS if re.fullmatch(pattern, spelling)), None)


def is_stress_or_strain_unit(text: str) -> bool:
    return bool(_STRESS.fullmatch(text)) or strain_size(text) is not None


def is_time_unit(text: str) -> bool:
    return bool(_TIME.fullmatch(text if len(text) == 1 else text.lower()))


def is_unit(text: str) -> bool:
    """Whether `text` is one of the units that loggers and test reports commonly use."""
    return is_stress_or_strain_unit(text) or is_time_unit(text) or bool(_OTHER.fullmatch(text))


def is_unit_row(cells: list[str]) -> bool:
    filled = [plain(cell) for cell in cells if cell]
    if not filled or (len(filled) == 1 and filled[0].lower() == "strain"):
        return False
    if (is_time_unit(filled[0].strip("()[]")) and "max" not in map(str.lower, filled)) or filled[0] == "TS":
        return True
    return all(
        is_unit(text) or text.lower() in (*_NO_UNIT, "cycles") or re.fullmatch(r"[(\[].*[)\]]", text)
        for text in filled
    )


def units_mentioned(text: str) -> list[str]:
    """The stress and strain units in free text, such as a title."""
    words = (word.strip(".") for word in re.split(r"[\s,;:=()\[\]\"]+", plain(text)))
    return [word for word in words if _is_unit_without_brackets(word) and word not in ("%", "PA", "UST")]

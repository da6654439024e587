"""What a heading says that its column holds. Every word of it must be accounted for."""

import re
from dataclasses import dataclass, replace

from femfatigue.io.tables import vocabulary
from femfatigue.io.tables.cells import plain
from femfatigue.io.tables.headings import Heading, is_stress_or_strain_unit, is_unit

STRESSES = ("range", "amplitude", "stress", "max", "min", "mean", "from", "to")
COUNTS = ("cycles", "count", "life", "cumulative")

# The terms of a heading, less "stress" and "strain", and the quantity that they make.
_OF_STRESS = {
    "range": ("range", "max range", "mean range", "min range"),
    "amplitude": ("amplitude", "half range", "amplitude max", "amplitude half range"),
    "stress": ("",),
    **{name: (name,) for name in ("max", "min", "mean", "from", "to", "ratio")},
}
# The first of these terms that a heading has gives its quantity.
_OF_CYCLES = {
    "cumulative": "cumulative",
    "life": "life",
    "cycles": "cycles",
    "reversals": "cycles",
    "duration": "life",
    "count": "count",
}
_LONGEST = 200
_POWER = re.compile(
    r"(?:[x×*/] ?)?(?<![\d.])(?:(?:10 ?(?:\^|\*\*) ?|1e)[-+]?0?([1-9])|1((?:[, ]?000)+)s?)(?!\d)"
)


@dataclass(frozen=True)
class Meaning:
    """`quantity` is empty if the heading is not understood. One number of the column is `multiple` cycles.

    `label` holds any unknown words beside an outright "range" or the like, which are taken to name a place.
    """

    quantity: str = ""
    unit: str = ""
    multiple: float = 1.0
    label: str = ""
    terms: frozenset[str] = frozenset()


def read_meaning(heading: Heading) -> Meaning:
    heading = replace(heading, label=heading.label[:_LONGEST])
    if not heading.unit or (is_unit(heading.unit) and heading.unit != "min"):
        name = heading.name.replace(heading.unit, " ") if len(heading.unit) > 1 else heading.name
        return _meaning(name, heading.unit)
    # What stands in brackets is more words, as in "cycles (thousands)", or else an unknown unit.
    whole = _meaning(heading.label, "")
    if whole.quantity and not whole.label:
        return whole
    if re.search(r"[a-z]/[a-z]|(?:pa|si|pascals?)$", heading.unit.lower()) and not changes_size(heading.unit):
        return _meaning(heading.name, heading.unit)
    return Meaning(terms=whole.terms) if _parse(heading.unit)[0] else whole


def is_place(text: str) -> bool:
    """Whether `text` only says where or how a stress was found, as "top flange" does."""
    terms, words, multiple = _parse(text)
    return terms <= {"stress"} and multiple == 1 and not _unknown(words, f"{vocabulary.OF_STRESS}|[a-f]")


def changes_size(text: str) -> bool:
    """Whether `text` has a multiple, such as ×1000, or a logarithm."""
    return _parse(text)[2] != 1 or bool(
        re.search(r"(?i)\b(?:log\d*|lg|ln)\b|[×^]|[/*] ?\d|\bx ?10", plain(text))
    )


def _parse(text: str) -> tuple[set[str], list[str], float]:
    """The terms of a heading, its other words, and its multiple."""
    text = re.sub(
        r"\bM(?= ?[Cc]yc)|(?<=[(\[])M(?=[)\]])|(?<=[ _])M$", " mega ", plain(text).replace("∆", "Δ")
    )
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold().replace("+/-", "±")
    # N × 10³ and N × 10⁻³ are both used for thousands.
    sizes = [10.0 ** int(power or zeros.count("0")) for power, zeros in _POWER.findall(text)]
    text = re.sub(rf"(?<![^\W_])({vocabulary.PREFIXES})(?=[a-zä]{{3}})", r"\1 ", _POWER.sub(" ", text))
    text = re.sub(rf"(?<![^\W_])(spannungs)(?=\w{{3}})|({vocabulary.SYLLABLES})", r" \1\2 ", text)
    text = re.sub(r"(?<=max) ?- ?(?=\w*min)", " − ", text)
    text = " ".join(re.findall(r"\d+\.\d+|[^\W_]+|[/^*%×±+=−]", text))
    terms = set()
    for term, pattern in vocabulary.TERMS.items():
        text, found = re.subn(rf"(?<!\S)(?:{pattern})(?!\S)", "", text)
        text = " ".join(text.split())
        terms |= {term} if found else set()
    words = text.split()
    for size, pattern in vocabulary.MULTIPLES.items():
        sizes += [size] * (len(words) - len(words := _unknown(words, pattern)))
    return terms - {"phrase"}, words, sizes[0] if len(sizes) == 1 else 0.0 if sizes else 1.0


def _unknown(words: list[str], pattern: str) -> list[str]:
    return [word for word in words if not re.fullmatch(pattern, word)]


def _meaning(text: str, unit: str) -> Meaning:
    terms, words, multiple = _parse(text)
    known = Meaning(unit=unit, terms=frozenset(terms))
    counted = terms - {"stress", "to", "class", "half", "failure"}
    if counted and counted <= set(_OF_CYCLES):
        if not multiple or unit not in ("", "N") or _unknown(words, vocabulary.OF_CYCLES):
            return known
        quantity = (
            "life" if "failure" in terms else next(_OF_CYCLES[term] for term in _OF_CYCLES if term in terms)
        )
        halves = 2 if terms & {"half", "reversals"} else 1
        return replace(known, quantity=quantity, unit="", multiple=multiple / halves)
    is_stress = bool(terms & {"stress", "strain"}) or is_stress_or_strain_unit(unit)
    core = terms - {"stress", "strain", "class"}
    if re.search(r"(?i)alternating.*range", text):
        core -= {"amplitude"}
    if len(core) > 1 and not re.search(r"(?i)cycles|\bn\b", text):
        core -= {"cycles"}  # as in "cycle range"
    quantity = next((name for name, ways in _OF_STRESS.items() if " ".join(sorted(core)) in ways), "")
    label = _unknown(words, vocabulary.OF_STRESS)
    is_outright = quantity in ("range", "amplitude") or (is_stress and quantity in ("max", "min", "mean"))
    if (
        multiple != 1
        or changes_size(text)
        or re.match(r"\W*(?!2 ?[a-zστε])\d", text.lower())
        or (quantity == "stress" and not is_stress)
        or (quantity == "ratio" and (unit or _unknown(words, "value|nominal|applied")))
        or (label and not (is_outright and _unknown(label, rf"{vocabulary.NOT_A_STRESS}|.*\d.*") == label))
    ):
        return known
    return replace(known, quantity=quantity, label=" ".join(word for word in label if len(word) > 1))

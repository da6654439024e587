"""The pages that list every key of a case, made from the input tables themselves."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

from femfatigue.analyses.closing_sections import value_text
from femfatigue.analyses.running import ANALYSES, case_class
from femfatigue.joints.base import Joint
from femfatigue.joints.registry import JOINTS
from femfatigue.report.document import Table
from femfatigue.schema import unit_of

# A table that several analyses take is on the page that its key has here, or else on `shared`.
SHARED_PAGES = {"load": "load", "check": "design", "design": "design", "curve": "design"}
SHARED_TITLES = {
    "joint": "Keys of the joints",
    "load": "Keys of the load",
    "design": "Keys of curves and design checks",
    "shared": "Keys of other shared tables",
}
NOTICE = "<!-- scripts/make_docs.py writes this page. -->"


class Place(NamedTuple):
    """Where an input table is first met: the analysis, and the keys that lead to it."""

    analysis: str
    keys: tuple[str, ...]


def markdown_table(table):
    def line(cells):
        return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"

    rule = "|" + "".join("--:|" if table.is_numeric(index) else "---|" for index in range(len(table.columns)))
    return "\n".join([line(table.columns), rule, *map(line, table.rows)])


def parts_of(annotation):
    yield annotation
    if get_origin(annotation) is not Literal:
        for part in get_args(annotation):
            yield from parts_of(part)


def tables_in(field):
    """The input tables that a key can hold."""
    for part in parts_of(field.annotation):
        if part is Joint:
            yield from (JOINTS[name] for name in sorted(JOINTS))
        elif isinstance(part, type) and get_origin(part) is None and issubclass(part, BaseModel):
            yield part


def limits(field):
    signs = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
    rules = [
        *field.metadata,
        *(r for part in parts_of(field.annotation) for r in getattr(part, "metadata", ())),
    ]
    bounds = [
        f"{sign} {getattr(r, name):g}" for r in rules for name, sign in signs.items() if hasattr(r, name)
    ]
    choices = [
        c for part in parts_of(field.annotation) if get_origin(part) is Literal for c in get_args(part)
    ]
    return ", ".join(dict.fromkeys([*(f"`{choice}`" for choice in choices), *bounds]))


def default(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return (
        "" if value in (None, "", ()) or isinstance(value, BaseModel | Mapping) else f"`{value_text(value)}`"
    )


def places_of_tables():
    """For each input table, its place in every analysis that takes it."""
    places = defaultdict(list)
    for analysis in ANALYSES:
        found = {case_class(analysis): ()}
        queue = list(found)
        for table in queue:
            places[table].append(Place(analysis, found[table]))
            for name, field in table.model_fields.items():
                for inner in tables_in(field):
                    if inner not in found:
                        found[inner] = (*found[table], field.alias or name)
                        queue.append(inner)
    return places


def page_and_heading(table, places):
    keys = min((place.keys for place in places), key=len)
    if issubclass(table, Joint):
        return "joint", table.model_fields["type"].default
    if len(keys) > 1 and keys[0] == "joint":
        return "joint", ".".join(keys)
    if len(places) == 1:
        return places[0].analysis, ".".join(keys) or "Top level"
    return SHARED_PAGES.get(keys[0], "shared"), ".".join(keys)


def section(table, homes):
    def link(inner):
        page, heading = homes[inner]
        return f"[{heading}]({page}.md#{heading.replace('.', '').replace(' ', '-')})"

    rows = []
    for name, field in table.model_fields.items():
        links = ", ".join(dict.fromkeys(map(link, tables_in(field))))
        meaning = " ".join(filter(None, [field.description, links and f"See {links}."]))
        if name != "analysis":
            unit = unit_of([*field.metadata, field.annotation])
            rows.append((f"`{field.alias or name}`", meaning, default(field), unit, limits(field)))
    summary = " ".join((table.__doc__ or "").split("\n\n")[0].split())
    body = markdown_table(Table("", ("Key", "Meaning", "Default", "Unit", "Values"), rows))
    return f"## {homes[table][1]}\n\n{summary}\n\n{body}"


def key_reference():
    """The text of each page, by its path under docs/."""
    homes = {}
    for table, places in places_of_tables().items():
        home = page_and_heading(table, places)
        homes[table] = home if home not in homes.values() else (home[0], f"{home[1]} in {places[0].analysis}")
    titles = {name: f"Keys of the {name} analysis" for name in ANALYSES} | SHARED_TITLES
    pages = {
        f"keys/{name}.md": [f"# {title}", *(section(t, homes) for t in homes if homes[t][0] == name)]
        for name, title in titles.items()
    }
    pages["keys.md"] = [
        "# Keys",
        "These pages list every key of a [case file](cases.md). A number without a unit is in the unit\n"
        "that its row shows. The keys of `[sweep]` are in [Studies](studies.md).",
        "\n".join(f"- [{title}](keys/{name}.md)" for name, title in titles.items()),
    ]
    return {name: "\n\n".join([*blocks, NOTICE]) + "\n" for name, blocks in pages.items()}

"""The weld report's part on crack growth from an assumed flaw."""

from femfatigue.analyses.weld.flaw import FlawLives
from femfatigue.report.document import Chapter, Table, life


def flaw_table(lives: FlawLives) -> Table:
    """For the summary, beside the S-N lives."""
    from femfatigue.report.crack_life import size

    has_years = any(found.life_years for found in lives.sites.values())
    rows = [
        (
            name,
            *(size(state.depth, state.half_length) for state in (found.initial, found.final)),
            life(found.life),
            *([life(found.life_years)] if has_years else []),
            found.stopped_by.replace("_", " "),
        )
        for name, found in lives.sites.items()
    ]
    columns = ("Site", "From", "To", "Life (cycles)", *(["Life (years)"] if has_years else []), "Stopped by")
    return Table("Crack growth from an assumed flaw", columns, rows, [list(lives.sites).index(lives.site)])


def flaw_sections(lives: FlawLives) -> list[Chapter]:
    from femfatigue.report.crack_life import growth_blocks, joint_blocks

    return [
        Chapter(
            f"Crack growth at the {name}",
            [found.life_note, *growth_blocks(found), *joint_blocks(found)],
            name,
        )
        for name, found in lives.sites.items()
    ]

"""The report's sections on a grillage's fatigue under traffic."""

from functools import partial

from femfatigue.analyses.grillage.report_collapse import place, shortened
from femfatigue.analyses.grillage.traffic import TrafficFatigue
from femfatigue.analyses.grillage.traffic_crack import SiteCrackLife
from femfatigue.analyses.grillage.traffic_inputs import Fatigue
from femfatigue.assessment.life import Life
from femfatigue.grillage.mesh import BeamMesh
from femfatigue.report.assessment import curve_blocks, life_steps, spectrum_blocks
from femfatigue.report.check import check_chapter
from femfatigue.report.document import Block, Calculation, Chapter, Picture, Step, life, number, percent


def fatigue_sections(found: TrafficFatigue, given: Fatigue, mesh: BeamMesh) -> list[Chapter]:
    from femfatigue.analyses.grillage.plot_charts import history_chart
    from femfatigue.analyses.grillage.plot_scenes import damage_scene
    from femfatigue.drawing.sn import LoadOnCurve, sn_diagram

    names = [vehicle.name for vehicle in given.vehicles]
    rows = [
        {
            "Beam": site.beam,
            "Position (mm)": place(site.position),
            "Site": site.kind,
            "Stress": site.detail,
            "Curve": site.curve,
            "Range (MPa)": number(site.largest_range),
            "Factor": number(site.factor),
            "Damage": number(site.damage),
            "Life (years)": life(site.life_years),
        }
        for site in sorted(found.sites, key=lambda site: (site is not found.worst, -site.damage))
    ]
    worst, assessment = found.worst, found.worst.assessment
    sections = [
        Chapter(
            "Fatigue under traffic",
            [
                Picture(
                    "damage",
                    "Damage at each site; at a crossing, that of the worse beam. The vehicles' paths are "
                    "green.",
                    partial(damage_scene, mesh, found, [traffic.path for traffic in given.traffic]),
                ),
                shortened("Sites from the most damaged, with their largest nominal range", rows),
            ],
        ),
        Chapter(
            f"The worst site: {worst.beam} at {place(worst.position)}",
            [
                Picture(
                    "history",
                    "One pass of each vehicle.",
                    partial(history_chart, names, found.histories),
                    half=True,
                ),
                Picture(
                    "sn",
                    "The design curve, and the cycles that reach each range.",
                    partial(sn_diagram, [LoadOnCurve.of("traffic", assessment)]),
                    half=True,
                ),
                *curve_blocks(assessment.basis, variable=True),
                *spectrum_blocks(assessment),
                Calculation(life_steps(assessment)),
            ],
        ),
    ]
    if found.check:
        sections.append(check_chapter(found.check, lambda each: _stress_steps(found, each)))
    if found.crack:
        sections.append(Chapter("A crack at the worst site", _crack_blocks(found.crack), "crack"))
    return sections


def _stress_steps(found: TrafficFatigue, checked: Life) -> list[Step]:
    site = next(site for site in found.sites if checked in site.lives)
    km, name = checked.subject.km, f"Largest range, {site.beam} at {place(site.position)}"
    numbers = f"{km:.3f} × {abs(checked.plane.factors[0]) / km:.3f} × {number(site.largest_range)}"
    return [Step(name, "Δσ = km K Δσ_nominal", numbers, f"{number(checked.cycles.largest_range)} MPa")]


def _crack_blocks(crack: SiteCrackLife) -> list[Block]:
    from femfatigue.report.crack_life import growth_blocks

    blocks: list[Block] = [crack.life_note]
    if crack.critical:
        needed = crack.critical
        steps = [
            Step(
                "Plastic moment that the section must keep",
                "limit analysis with this one section weakened",
                f"{percent(needed.moment_share)} of the intact one",
                f"{number(needed.plastic_moment)} N·mm",
            ),
            Step(
                "Critical crack",
                "the area whose loss leaves that moment",
                f"as a straight cut, {number(needed.height)} mm deep",
                f"{number(needed.area)} mm²",
            ),
        ]
        blocks.append(Calculation(steps))
    return [*blocks, *(growth_blocks(crack.growth) if crack.growth else [])]

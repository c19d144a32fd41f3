"""The layers that the jobs write, from the top of the map down."""

from __future__ import annotations

from ..core.job import Output

OUTPUTS: list[Output] = []
_POINT, _AREA = "Point", "MultiPolygon"
_GROUND = "map from to area_m2 off_m2 people"


def output(name: str, label: str, help: str, kind: str = "", summary: str = "", job: str = "") -> Output:
    OUTPUTS.append(Output(name, label, help, kind, summary, job))
    return OUTPUTS[-1]


LIMITS = output(
    "limits",
    "Fill limits",
    "Every input row, with max_level and the target that binds.",
    _POINT,
    "tank_id product status max_level max_pct lost_m3 target distance_m reason",
)
VENTS = output(
    "vents",
    "Vents",
    "Every input row, with the area required as vent_m2.",
    summary="tank_id product status wetted_m2 flow_nm3_h vent_m2 fitted_m2 suffices",
)
FREQUENCY = output(
    "frequency",
    "BLEVE frequency",
    "Every input row, with freq_year and prob_class.",
    summary="tank_id product status freq_year prob_class",
)
TANKS = output(
    "tanks",
    "Tank results",
    "A point for every input row, with its status, inputs and results.",
    _POINT,
    "tank_id product status phenomenon method sels_m sel_m sei_m "
    "zone1_m zone2_m zone3_m zone4_m zone5_m zone6_m onset_h earliest_h",
)
THROWING_TANKS = output(
    "tanks", "Tank results", "Every input row, with its status.", _POINT, "tank_id product status reason", "projections"
)
SCREENED_TANKS = output(
    "domino_tanks",
    "Tanks screened",
    "Every input row, with its status and the worst that it receives.",
    _POINT,
    "tank_id product status reaches reached_by reason",
)
ARROWS = output(
    "domino",
    "Domino effects (screening)",
    "A line for each source, target and phenomenon, with the flux and the time to failure.",
    "LineString",
    "source target phenomenon gap_m flux_kw_m2 ttf_min reach_m escalates",
)
CHANGES = output(
    "changes",
    "Changed zones",
    "Each with the inputs that differ.",
    _AREA,
    "tank_id phenomenon zone old_m new_m change due_to inputs",
)
EXPOSED = output(
    "exposed", "Exposed targets", "Each target with its hazard level, its worst zone and the tank at fault."
)
FLAMES = output("flames", "Flames", "The ground under each LPG fireball. Only with the phenomenon bleve.", _AREA)
REACHES = output(
    "projections",
    "Reaches",
    "A circle for each tank, event and thing thrown.",
    _AREA,
    "tank_id event thrown reach_m speed_m_s inside_kg outside_kg",
)
SPILLS = output("spills", "Spills", "Where the oil of each stream tube lands.", _AREA)
SLOW = output("slow", "Slow phenomena", "The envelope of their outermost zones.", _AREA, "zone area_m2")
GROWN = output("grown", "Grown", "The ground in a more severe zone or level than before.", _AREA, _GROUND)
SHRUNK = output("shrunk", "Shrunk", "The ground in a milder zone or level, or in none.", _AREA, _GROUND)
PEOPLE = output(
    "exposure",
    "Exposure",
    "People and gravity for each tank, phenomenon and zone.",
    _AREA,
    "tank_id phenomenon zone radius_m people land_people gravity verdict",
)
LEVELS = output(
    "levels", "Hazard levels", "TF+ to Fai, from the fast scenarios.", _AREA, "level zoning principle area_m2"
)
AGGREGATED = output(
    "aggregated",
    "Aggregated zones",
    "The bands of classes A to D, and those of class E, slow scenarios included.",
    _AREA,
    "classes zone area_m2 slow_m2",
)
BANDS = output("bands", "Bands", "Where each zone is the most severe, over all scenarios.", _AREA, "zone dose area_m2")
ZONES = output("zones", "Hazard zones", "A polygon for each tank, phenomenon and threshold.", _AREA)
SCENARIO_LIST = output(
    "scenario_list", "Table of scenarios", "With the headers of French studies. It can be given back."
)
BREAKDOWN = output(
    "breakdown", "Breakdown of the people", "For each scenario and zone, by layer and kind, with the rule."
)
TUBES = output("tubes", "Stream tubes", "The mass, speed, angle and landing distance of each.")
TIMES = output("times", "Times to BLEVE", "For each vessel and jet fire, without sprays and with them.")

OF_STUDY = (
    ZONES,
    TANKS,
    FLAMES,
    BANDS,
    LEVELS,
    SLOW,
    AGGREGATED,
    PEOPLE,
    EXPOSED,
    ARROWS,
    SCREENED_TANKS,
    SCENARIO_LIST,
    BREAKDOWN,
)

"""The kinds of column, and their French and English names."""

from __future__ import annotations

from dataclasses import dataclass

from .headers import Header


@dataclass(frozen=True)
class Role:
    """A kind of column. `names` are comma-separated; `fallbacks` count only when no column has one of them."""

    key: str
    names: str
    unit: str | None = None  # of a bare number
    dimensions: tuple[str, ...] = ()
    fallbacks: tuple[str, ...] = ()
    fields: tuple[str, ...] = ()  # ours, which come first when one of our results is the input
    halves: str = ""  # words in the name of a column that holds half the quantity


ID = Role(
    "id",
    "tank id,id tank,tank no,tank number,tank nr,tank name,tank tag,tank,bac,id bac,n bac,no bac,num bac,n de bac,"
    "n du bac,numero bac,numero de bac,numero du bac,nom du bac,reservoir,n reservoir,cuve,n cuve,vessel,vessel id",
    fallbacks=(
        "id,identifiant,identifier",
        "tag,repere,ref,reference",
        "name,nom,numero,number,no,n",
        "osm id,osm way id,cleabs",
    ),
    fields=("tank_id",),
)
PRODUCT = Role(
    "product",
    "product,produit,content,contents,contenu,substance,product name,nom produit,produit stocke,stored product,"
    "product stored,product type,type produit",
    fallbacks=("fuel,carburant,combustible,liquid,liquide,commodity,material,service",),
    fields=("product",),
)
_LENGTH = ("length",)
DIAMETER = Role(
    "diameter", "diameter,diametre,diam,dia,radius,rayon", "m", _LENGTH, ("d",), ("diameter_m",), "radius,rayon"
)
HEIGHT = Role("height", "height,hauteur,haut,hgt,ht,total height,hauteur totale", "m", _LENGTH, ("h",), ("height_m",))
_AMOUNT = ("length", "share", "volume", "mass")
LEVEL = Role(
    "level",
    "level,niveau,fill level,liquid level,product level,oil level,liquid height,fill height,product height,"
    "niveau liquide,niveau produit,niveau remplissage,hauteur liquide,hauteur produit,hauteur remplissage",
    "m",
    _AMOUNT,
    fields=("level_m",),
)
MASS = Role(
    "mass",
    "mass,masse,weight,poids,quantity,quantite,stock,inventory,masse stockee,stored mass",
    None,
    _AMOUNT,
    fields=("mass_kg",),
)
CONTENTS = (
    LEVEL,
    Role("fill", "fill,filling,full,remplissage", None, _AMOUNT),
    Role("fill", "taux remplissage,fill rate,filling rate", "%", _AMOUNT),
    Role("volume", "volume,vol,volume stocke,stored volume,product volume,volume produit", "m³", _AMOUNT),
    MASS,
    Role("mass", "tonnage,tonnes", "t", _AMOUNT),
)
CAPACITY = Role(
    "capacity",
    "capacity,capacite,contenance,max capacity,capacity max,maximum capacity,capacite max,capacite maximale,"
    "total capacity,capacite totale,gross capacity,storage capacity,capacite stockage,design capacity",
    "m³",
    ("volume", "mass"),
    ("working capacity,net capacity,safe capacity,capacite utile,volume utile,max volume,volume max",),
)
TEMPERATURE = Role(
    "temperature",
    "temperature,temp,product temperature,product temp,storage temperature,temperature produit,temperature stockage,"
    "bulk temperature,liquid temperature,liquid bulk temperature,bulk liquid temperature",
    "°C",
    ("temperature",),
    fields=("temp_c",),
)
PROB_CLASS = Role(
    "prob_class",
    "prob class,probability class,probability,classe probabilite,probabilite,classe proba,proba,proba indice,"
    "indice proba,indice probabilite",
    fields=("prob_class",),
)
KINETICS = Role("kinetics", "kinetics,cinetique", fields=("kinetics",))
EXCLUDED = Role("excluded", "excluded,exclusion,exclude,ruled out,exclu,exclue,ecarte,ecartee,motif exclusion")
MIN_LEVEL = Role(
    "min_level",
    "min level,minimum level,level min,lowest level,niveau min,niveau mini,niveau minimal,niveau minimum,niveau bas",
    "m",
    ("length", "share"),
    fields=("min_level",),
)
OFFICIAL = tuple(
    Role(
        f"off_{zone}",
        f"off {zone},official {zone},{zone} official,{zone} officiel,{zone} officielle",
        "m",
        _LENGTH,
        (f"{zone},distance {zone}",),
        (f"off_{zone}",),
    )
    for zone in ("sels", "sel", "sei")
)
SCENARIO_NAME = Role(
    "name",
    "name,nom,scenario name,nom scenario",
    fallbacks=(
        "scenario,phenomene dangereux,phd,n phd,no phd,numero phd,libelle,label",
        "id,identifiant,ref,reference,repere",
    ),
)
SCENARIO_NUMBER, SCENARIO_COMMENT = Role("name", "n phd,no phd,numero phd"), Role("name", "commentaire,comment")
EFFECT = Role("effect", "effect,effet,effects,effets,effect type,type effect,type effet,type effets,nature effet")
BUND_NAME = Role(
    "name",
    "name,nom,bund,bund name,bund id,cuvette,nom cuvette,n cuvette,retention",
    fallbacks=("id,identifiant,ref,reference,repere,libelle,label",),
)
_ALSO_CALLED = {
    "sels": "zels,zsels,effet tres grave,effets tres graves,effets letaux significatifs",
    "sel": "zel,spel,zpel,effet grave,effets graves,effets letaux,premiers effets letaux",
    "sei": "zei,effet significatif,effets significatifs,effets irreversibles",
}
DISTANCES = tuple(
    Role(zone, f"{zone},distance {zone},{zone} distance,dist {zone},{others}", "m", _LENGTH)
    for zone, others in _ALSO_CALLED.items()
)
_EASTWARD, _NORTHWARD = ("angle", "longitude"), ("angle", "latitude")  # the second where a cell has its hemisphere
LON = Role("longitude", "longitude,lon,long,lng", "°", _EASTWARD)
LAT = Role("latitude", "latitude,lat", "°", _NORTHWARD)
# These are in the CRS's own unit, and are read unconverted, as degrees are.
X = Role("x", "x,easting,east,coord x,x coord,xcoord,point x,x l93,x lambert,x lambert 93", "°", _EASTWARD)
Y = Role("y", "y,northing,north,coord y,y coord,ycoord,point y,y l93,y lambert,y lambert 93", "°", _NORTHWARD)
WKT = Role("wkt", "wkt,geometry,geom,geometrie,the geom,wkt geom,geom wkt,geometry wkt")
USUAL_ROLES = (ID, PRODUCT, DIAMETER, HEIGHT, *CONTENTS, LON, LAT, X, Y, WKT)


def known_roles(names: list[str]) -> int:
    """Count the different things that a row would name if it were the header."""
    headers = [Header.of(name) for name in names]
    spellings = [",".join([role.names, *role.fallbacks[:1]]) for role in (*USUAL_ROLES, *DISTANCES)]
    return len([names for names in spellings if any(header.is_one_of(names) for header in headers)])

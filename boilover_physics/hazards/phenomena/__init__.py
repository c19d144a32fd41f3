"""The table of phenomena. Each file here applies one of the `models` to tanks."""

from .bleve import BLEVE
from .pressurisation import PRESSURISATION
from .standard import STANDARD
from .tank_fire import TANK_FIRE
from .thin_layer import THIN_LAYER

PHENOMENA = {phenomenon.name: phenomenon for phenomenon in (STANDARD, THIN_LAYER, PRESSURISATION, BLEVE, TANK_FIRE)}

"""The built-in intermodulation models, by their names in a workspace."""

import guardband
from guardband_builtin.intermodulation.coefficient import Coefficient
from guardband_builtin.intermodulation.intercept import Intercept
from guardband_builtin.intermodulation.mcmahon import McMahon
from guardband_builtin.intermodulation.response import Response

MODELS: dict[str, type[guardband.IntermodulationModel]] = {
    "response": Response,
    "coefficient": Coefficient,
    "mcmahon": McMahon,
    "intercept": Intercept,
}

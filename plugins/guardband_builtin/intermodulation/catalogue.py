"""The built-in intermodulation models, by their names in a workspace."""

import guardband
from guardband_builtin.intermodulation.response import Response

MODELS: dict[str, type[guardband.IntermodulationModel]] = {
    "response": Response,
}

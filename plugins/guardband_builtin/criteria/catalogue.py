"""The built-in criteria, by their names in a workspace."""

import guardband
from guardband_builtin.criteria import ratios

CRITERIA: dict[str, type[guardband.Criterion]] = {
    "C/I": ratios.CarrierToInterference,
    "C/(N+I)": ratios.CarrierToNoiseAndInterference,
    "(N+I)/N": ratios.NoiseRise,
    "I/N": ratios.InterferenceToNoise,
}

"""Small studies for tests to vary, and a way to call the command line."""

import copy
import json

from click.testing import CliRunner

import guardband
from guardband.cli import main

# 32.44 + 20 log(1000 MHz) + 20 log(1 km): the loss of the path in BASE.
PATH_LOSS_DB = 92.44

# Nothing is random: one co-channel transmitter of 0 dBm, 1 km away in free space.
BASE = {
    "simulation": {"events": 10},
    "victim": {"frequency_mhz": 1000, "receiver": {"height_m": 10, "bandwidth_mhz": 1, "noise_floor_dbm": -100}},
    "interferers": {
        "one": {
            "frequency_mhz": 1000,
            "placement": {"model": "fixed", "x_km": 1},
            "path": {"propagation": {"model": "free-space"}},
            "transmitter": {"power_dbm": 0, "height_m": 10, "bandwidth_mhz": 1},
        }
    },
    "criteria": {"noise": {"model": "I/N", "threshold_db": -6}},
}

_SHORT = {
    "rx.": "victim.receiver.",
    "tx.": "interferers.one.transmitter.",
    "one.": "interferers.one.",
}


def group(**keys):
    """Return a copy of BASE's interferer with some keys replaced."""
    return copy.deepcopy(BASE["interferers"]["one"]) | keys


def study(changes=None):
    """Load BASE with changes by dotted path; "rx.", "tx." and "one." are short for their tables."""
    overrides = {}
    for key, value in (changes or {}).items():
        short = next((short for short in _SHORT if key.startswith(short)), "")
        overrides[_SHORT.get(short, "") + key[len(short) :]] = value
    return guardband.load(BASE, overrides)


def simulate(changes=None, **keywords):
    return guardband.run(study(changes), **{"workers": 1, "keep_samples": True, **keywords})


def cli(*arguments):
    """Call the command line in this process; the result has exit_code, stdout and stderr."""
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def cli_json(*arguments):
    result = cli(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)

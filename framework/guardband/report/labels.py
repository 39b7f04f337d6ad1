"""Keys, and their values, as words with units. A key ends in its unit, so this serves any plugin's keys too."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from guardband.core.wording import counted

# The longest ending wins.
_UNITS = {
    **{unit.lower(): unit for unit in ("dB", "dBm", "dBW", "dBi", "dBc", "Hz", "kHz", "MHz", "GHz", "hPa", "mW")},
    **{unit: unit for unit in ("m", "km", "mm", "s", "ms", "days")},
    "bps_hz": "bit/s/Hz",
    "db_km": "dB/km",
    "dbuv_m": "dB(µV/m)",
    "dbw_m2": "dB(W/m²)",
    "deg": "°",
    "g_m3": "g/m³",
    "g_per_m3": "g/m³",
    "km2": "km²",
    "n_per_km": "N-units/km",
    "per_km2": "per km²",
    "percent": "%",
    "s_per_m": "S/m",
    "us": "µs",
    "utc": "UTC",
    "wl": "wavelengths",
}
# One letter is too common an ending to be a unit wherever it stands.
_LETTER_UNITS = {"temperature_k": "K", "temperature_c": "°C", "refractivity_n": "N-units"}

_CAPITALS = "aclr acs eirp fdp fdr gso im2 im3 im5 ip2 ip3 ip5 k21 ofr otr rf sinr snr"
_WORDS = {
    **{word: word.upper() for word in _CAPITALS.split()},
    "bs": "base station",
    "c_over_i": "C/I",
    "delta_n": "ΔN",
    "extra": "added loss",
    "i_over_n": "I/N",
    "interfered_sinr": "SINR with interference",
    "interfered_throughput": "throughput with interference",
    "intersite": "inter-site",
    "k_factor": "effective earth radius factor",
    "max": "maximum",
    "min": "minimum",
    "n0": "N₀",
    "p5_loss": "5th-percentile loss",
    "path_propagation": "propagation",
    "rx": "receiver",
    "sigma": "standard deviation",
    "std": "standard deviation",
    "tx": "transmitter",
    "ue": "terminal",
    "ues": "terminals",
    "x": "offset east",
    "y": "offset north",
}
_WORD = re.compile(f"(?<![^_])(?:{'|'.join(sorted(_WORDS, key=len, reverse=True))})(?![^_])")
_WHOLE_KEYS = {"max_percent": "allowed share of events", "time_percent": "share of time"}
_SIGNALS = {"wanted": "wanted signal", "unwanted": "unwanted emissions"}
# The tables whose next step is a name that the user chose.
_NAMED = ("interferers", "criteria", "observers")
_SILENT_STEPS = ("simulation", "signals", "statistics", "value")
_MOST_LISTED = 8


def words_and_unit(name: str) -> tuple[str, str]:
    """Return a name such as "bs_gain_dbi" as "base station gain" and "dBi"."""
    ending = max((each for each in _UNITS if name.endswith(f"_{each}")), key=len, default="")
    stem, unit = name.removesuffix(f"_{ending}") if ending else name, _UNITS.get(ending, "")
    for key, letter_unit in _LETTER_UNITS.items():
        if name.endswith(key):
            stem, unit = name[:-2], letter_unit
    if percentile := re.fullmatch(r"p(\d+(_\d+)?)", name):
        return f"{percentile[1].replace('_', '.')}% percentile", ""
    words = _WHOLE_KEYS.get(name) or _SIGNALS.get(stem) or _WORD.sub(lambda match: _WORDS[match[0]], stem)
    return words.replace("_", " "), unit


def capital(words: str) -> str:
    """Return words as they start a line."""
    return words if words.startswith(("pfd", "epfd")) else words[:1].upper() + words[1:]


def _with_unit(words: str, unit: str) -> str:
    return f"{words} ({'degrees' if unit == '°' else unit})" if unit else words


def label(name: str, owner: str = "") -> str:
    """Return a name such as "path_loss_db" as "Path loss (dB)", after the name of any owner."""
    words = _with_unit(*words_and_unit(name))
    return f"{owner}: {words}" if owner else capital(words)


def key_steps(key: str) -> list[str]:
    """Return the steps of a dotted path. A step in quotes may hold dots."""
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^."\[\]]+)', key)]


def key_words(key: str) -> tuple[str, str]:
    """Return a dotted path into a workspace or a result as words, such as "handsets: transmitter power", and a unit."""
    steps, owner = key_steps(key), ""
    if len(steps) > 2 and steps[0] in _NAMED:
        owner, steps = steps[1], steps[2:]
    elif len(steps) > 1 and steps[0] == "victim":
        owner, steps = "Victim", steps[1:]
    steps = [step for step in steps if step not in _SILENT_STEPS] or steps
    if steps[:2] == ["path", "propagation"]:
        steps = steps[1:]
    words, unit = "", ""
    for step in steps:
        own_words, own_unit = words_and_unit(f"rows [{step}]" if ":" in step else step)
        # What follows a quantity is one of its statistics, or a key of its distribution.
        words += f"{', ' if unit else ' '}{own_words}"
        unit = own_unit or unit
    return f"{owner}:{words}" if owner else capital(words.strip()), unit


def key_label(key: str) -> str:
    """Return the same as one label, such as "handsets: transmitter power (dBm)"."""
    return _with_unit(*key_words(key))


def quantity(value: Any, unit: str = "") -> str:
    """Return a value of a workspace in words: a number with its unit, a list, a distribution or a model."""
    if isinstance(value, Mapping):
        return _distribution(value, unit) if "distribution" in value else _table(value)
    if isinstance(value, list | tuple):
        return _list(value, unit)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    return f"{value:.10g}{'' if unit in ('', '%', '°') else ' '}{unit}"


def _list(values: Sequence[Any], unit: str) -> str:
    if all(isinstance(value, Mapping) for value in values):
        return "; ".join(map(quantity, values)) or "none"
    if any(isinstance(value, list | tuple) for value in values):
        return f"a table of {counted(len(values), 'row')}"
    if len(values) > _MOST_LISTED:
        return f"{counted(len(values))} values"
    return ", ".join([*map(quantity, values[:-1]), quantity(values[-1], unit)])


def _pairs(table: Mapping[str, Any], owners_unit: str = "") -> list[str]:
    named = ((*words_and_unit(key), value) for key, value in table.items())
    texts = ((words, quantity(value, unit or owners_unit)) for words, unit, value in named)
    return [f"{words} {re.sub('^a table of', 'in', text)}" for words, text in texts]


def _table(table: Mapping[str, Any]) -> str:
    pairs = ", ".join(_pairs({key: value for key, value in table.items() if key != "model"}))
    return pairs or "yes" if "model" not in table else f"{table['model']} ({pairs})" if pairs else str(table["model"])


def _distribution(table: Mapping[str, Any], unit: str) -> str:
    keys = dict(table)
    name = keys.pop("distribution")
    span = f" from {quantity(keys.pop('min'))} to {quantity(keys.pop('max'), unit)}" if name == "uniform" else ""
    if "values" in keys:
        name, span = "one of", f" {quantity(keys.pop('values'), unit)}"
    unitless: dict[str, Any] = {key: keys.pop(key) for key in ("weights", "shared") if key in keys}
    rest = ", ".join([*_pairs(keys, unit), *_pairs(unitless)])
    return f"{name}{span} ({rest})" if rest else f"{name}{span}"

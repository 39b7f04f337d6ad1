"""A probe for each hook that offers classes."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.kernel.contracts.antenna_pattern import AntennaPattern
from guardband.kernel.contracts.criterion import Criterion, Levels
from guardband.kernel.contracts.directions import Directions
from guardband.kernel.contracts.intermodulation_model import IntermodulationModel, Mixing
from guardband.kernel.contracts.observer import Observer
from guardband.kernel.contracts.orbit import Orbit
from guardband.kernel.contracts.paths import Paths
from guardband.kernel.contracts.placement import Placement
from guardband.kernel.contracts.power_control import PowerControl
from guardband.kernel.contracts.propagation_model import PropagationModel
from guardband.kernel.contracts.system import System
from guardband.kernel.plugin import Plugin
from guardband.radio.decibels import from_db, to_db
from guardband.radio.geometry.earth import End, sight
from guardband.radio.geometry.vectors import ORIGIN, Vector
from guardband.radio.sampling.draws import Draws
from guardband.testing._observers import ObserverProbe
from guardband.testing._orbits import OrbitProbe
from guardband.testing._probe import Arrays, Failure, Probe, Ranges, compare, describe, fitted, required, shape_of
from guardband.testing._radios import PlacementProbe, system_probes

# Where a plugin leaves an end of its range open, these stand in.
_FREQUENCY_MHZ = (30.0, 100_000.0)
_DISTANCE_KM = (0.001, 1000.0)
_HEIGHT_M = (1.0, 1000.0)

_SINGLE_PRECISION_DB = 1e-3
# Published patterns round their constants, so a lobe may stand a little over the stated peak.
_OVER_PEAK_DB = 0.1
_STEP_DB = 0.01
_SENSITIVITY_DBM = -100.0


def probes_for(plugin: Plugin, given: Ranges) -> list[Probe]:
    """Return the probes of a plugin: one, or one for each of its roles or kinds of product."""
    if isinstance(plugin, System):
        return system_probes(plugin, given)
    if isinstance(plugin, IntermodulationModel):
        return [_Intermodulation(plugin, given, tuple(kind)) for kind in plugin.products()]
    kinds: dict[type, type[Probe]] = {
        PropagationModel: _Propagation,
        AntennaPattern: _Antenna,
        PowerControl: _PowerControl,
        Criterion: _Criterion,
        Placement: PlacementProbe,
        Observer: ObserverProbe,
        Orbit: OrbitProbe,
    }
    return [probe(plugin, given) for base, probe in kinds.items() if isinstance(plugin, base)]


def _closed(usual: tuple[float, float], declared: Ranges, *keys: str) -> tuple[float, float]:
    """Return what the declared ranges of some keys have in common, with usual values for its open ends."""
    lows, highs = zip((0.0, math.inf), *(declared[key] for key in keys if key in declared), strict=True)
    low, high = max(lows), min(highs)
    return low or min(usual[0], high / 10), high if high < math.inf else max(usual[1], low * 10)


class _Propagation(Probe):
    def own_ranges(self) -> dict[str, tuple[float, float]]:
        declared = self.plugin.valid_range()
        return {
            "frequency_mhz": _closed(_FREQUENCY_MHZ, declared, "frequency_mhz"),
            "distance_km": _closed(_DISTANCE_KM, declared, "distance_km"),
            "tx_height_m": _closed(_HEIGHT_M, declared, "tx_height_m", "higher_height_m"),
            "rx_height_m": _closed(_HEIGHT_M, declared, "rx_height_m", "lower_height_m"),
        }

    def ask(self, inputs: Arrays, draws: Draws | None) -> Arrays:
        fields: dict[str, Any] = inputs | {"draws": draws, "variations": draws is not None}
        model, paths = self.plugin, Paths(**fields)
        offset = Vector(paths.distance_km, 0)
        tx, rx = End(-offset, paths.tx_height_m), End(ORIGIN, paths.rx_height_m)
        paths = attrs.evolve(paths, sight=sight(tx, rx, offset))
        answers = {
            "median_loss_db": required(model.median_loss_db(paths)),
            "loss_sigma_db": required(model.loss_sigma_db(paths)),
            "least_loss_db": model.least_loss_db(paths),
        }
        return fitted(answers, shape_of(inputs))

    def outliers(self) -> Iterator[Arrays]:
        usual = {name: values[:4] for name, values in self.sample().items()}
        for change in (
            {"distance_km": 0.0},
            {"distance_km": 0.0, "tx_height_m": 10.0, "rx_height_m": 10.0},
            {"distance_km": 20_000.0},
            {"tx_height_m": 0.0},
            {"rx_height_m": 0.0},
            {"frequency_mhz": 1.0},
            {"frequency_mhz": 300_000.0},
        ):
            if not change.keys() & self.given.keys():
                yield usual | {name: np.full((4, 1), value) for name, value in change.items()}

    def check_declarations(self) -> None:
        keys = (*self.ranges, "higher_height_m", "lower_height_m")
        for key, (low, high) in self.plugin.valid_range().items():
            if key not in keys or not 0 <= low <= high:
                raise Failure(f"valid_range has {key} = {(low, high)}. Give (least, greatest) for {', '.join(keys)}.")
        inputs = self.sample()
        double = self.answer(inputs)
        if (double["loss_sigma_db"] < 0).any():
            raise Failure("loss_sigma_db is negative.")
        if self.plugin.single_precision:
            single = self.answer({name: values.astype(np.float32) for name, values in inputs.items()})
            compare(double, single, inputs, "on float32 paths", "Set single_precision = False.", _SINGLE_PRECISION_DB)


class _Antenna(Probe):
    def own_ranges(self) -> dict[str, tuple[float, float]]:
        frequency_mhz = _closed(_FREQUENCY_MHZ, self.plugin.valid_range(), "frequency_mhz")
        return {"frequency_mhz": frequency_mhz, "azimuth_deg": (-180.0, 180.0), "elevation_deg": (-90.0, 90.0)}

    def sample(self) -> Arrays:
        inputs = super().sample()
        # Even draws would all miss a narrow beam, so every other one is pulled towards the boresight.
        for name in {"azimuth_deg", "elevation_deg"} - self.given.keys():
            inputs[name][::2] *= 0.5 ** (np.arange(len(inputs[name][::2]))[:, None] % 12)
        return inputs

    def ask(self, inputs: Arrays, draws: Draws | None) -> Arrays:
        directions = Directions(inputs["frequency_mhz"], inputs["azimuth_deg"], inputs["elevation_deg"])
        answers = {
            "pattern_gain_dbi": required(self.plugin.pattern_gain_dbi(directions)),
            "peak_gain_dbi": required(self.plugin.peak_gain_dbi(inputs["frequency_mhz"])),
        }
        if (other := self.plugin.out_of_band()) is not None:
            answers["out_of_band"] = required(other.pattern_gain_dbi(directions))
        return fitted(answers, shape_of(inputs))

    def outliers(self) -> Iterator[Arrays]:
        for inputs in (self.sample(), self.corners()):
            yield inputs | {name: inputs[name].astype(np.float32) for name in ("azimuth_deg", "elevation_deg")}

    def check_declarations(self) -> None:
        inputs = self.sample()
        answers = self.answer(inputs)
        gain = {"pattern_gain_dbi": answers["pattern_gain_dbi"]}
        peak_dbi = answers["peak_gain_dbi"]
        if self.plugin.is_isotropic():
            compare(gain, dict.fromkeys(gain, peak_dbi), inputs, "at its peak", "It is not isotropic.", _STEP_DB)
        if not self.plugin.needs_azimuth():
            ahead = self.answer(inputs | {"azimuth_deg": np.zeros(peak_dbi.shape)})
            compare(gain, ahead, inputs, "at azimuth 0", "needs_azimuth must return True.", _STEP_DB)
        capped = {name: np.minimum(values, peak_dbi) for name, values in gain.items()}
        compare(gain, capped, inputs, "at its peak", "Write peak_gain_dbi.", _OVER_PEAK_DB)


class _PowerControl(Probe):
    def own_ranges(self) -> dict[str, tuple[float, float]]:
        return {"power_dbm": (-30.0, 70.0), "received_dbm": (-200.0, 30.0)}

    def ask(self, inputs: Arrays, draws: Draws | None) -> Arrays:
        gain_db = required(self.plugin.gain_db(inputs["power_dbm"], inputs["received_dbm"]))
        return fitted({"gain_db": gain_db}, shape_of(inputs))


class _Criterion(Probe):
    infinite: ClassVar[Mapping[str, tuple[float, ...]]] = {"ratio_db": (-math.inf, math.inf)}

    def own_ranges(self) -> dict[str, tuple[float, float]]:
        wanted = {"wanted_mw": (1e-14, 1e-3)} if self.plugin.needs_wanted else {}
        return wanted | {"noise_mw": (1e-14, 1e-8), "interference_mw": (1e-20, 1.0)}

    def ask(self, inputs: Arrays, draws: Draws | None) -> Arrays:
        levels = Levels(inputs.get("wanted_mw"), inputs["noise_mw"], inputs["interference_mw"])
        verdict = required(self.plugin.interfered(levels))
        if np.asarray(verdict).dtype != bool:
            raise Failure(f"interfered gives {np.asarray(verdict).dtype}, not True or False.")
        return fitted({"interfered": verdict, "ratio_db": self.plugin.ratio_db(levels)}, shape_of(inputs))

    def outliers(self) -> Iterator[Arrays]:
        inputs = self.sample()
        yield inputs | {"interference_mw": np.zeros_like(inputs["noise_mw"])}

    def check_declarations(self) -> None:
        for wanted_dbm, noise_dbm in ((-50.0, -110.0), (-80.0, -100.0), (-95.0, -100.0)):
            permitted_dbm = self.plugin.permitted_dbm(wanted_dbm if self.plugin.needs_wanted else None, noise_dbm)
            if permitted_dbm is None:
                wanted_mw = from_db(wanted_dbm) if self.plugin.needs_wanted else None
                if (permitted_mw := self.plugin.permitted_mw(Levels(wanted_mw, from_db(noise_dbm), 0.0))) is None:
                    continue
                permitted_dbm = float(to_db(np.maximum(permitted_mw, 0.0)))
            levels_dbm: dict[str, Array] = {"wanted_mw": wanted_dbm, "noise_mw": noise_dbm}
            levels_dbm["interference_mw"] = permitted_dbm + np.array([-_STEP_DB, _STEP_DB])
            inputs = {name: from_db(np.asarray(levels_dbm[name])) for name in self.ranges}
            if self.answer(inputs)["interfered"].tolist() != [permitted_dbm == -math.inf, True]:
                where = describe(inputs, (0,), (2,))
                raise Failure(f"permitted_dbm is {permitted_dbm:.6g}, but interfered does not turn True{where}.")


class _Intermodulation(Probe):
    takes_any_shape: ClassVar[bool] = False
    infinite: ClassVar[Mapping[str, tuple[float, ...]]] = {"level_dbm": (-math.inf,)}

    def __init__(self, plugin: IntermodulationModel, given: Ranges, coefficients: tuple[int, ...]) -> None:
        self._coefficients = coefficients
        super().__init__(plugin, given)
        each = {name: self.ranges.pop(name) for name in ("received_dbm", "offset_mhz")}
        self.ranges |= {f"{name}[{signal}]": each[name] for name in each for signal in range(len(coefficients))}

    def own_ranges(self) -> dict[str, tuple[float, float]]:
        return {"noise_dbm": (-140.0, -80.0), "received_dbm": (-150.0, 10.0), "offset_mhz": (-50.0, 50.0)}

    def ask(self, inputs: Arrays, draws: Draws | None) -> Arrays:
        def each(name: str) -> tuple[Array, ...]:
            return tuple(inputs[f"{name}[{signal}]"][:, 0] for signal in range(len(self._coefficients)))

        noise_dbm = inputs["noise_dbm"][:, 0]
        mixing = Mixing(self._coefficients, each("received_dbm"), each("offset_mhz"), noise_dbm, _SENSITIVITY_DBM)
        answers = fitted({"level_dbm": required(self.plugin.level_dbm(mixing))}, noise_dbm.shape)
        return {name: values[:, None] for name, values in answers.items()}

"""A study with every random key at its median, for the deterministic analyses. It uses the same physics as a run."""

import contextlib
from collections.abc import Collection, Iterator

import numpy as np

from guardband.analysis.nominal.counting import Counting
from guardband.analysis.nominal.groups import Group
from guardband.analysis.nominal.results import NamedCriterion, Victim
from guardband.core.arrays import Array
from guardband.core.errors import Fault, InputError, suggestion
from guardband.core.warnings import CollectedWarnings, collecting, concerning, warn
from guardband.coupling.selection import are_moving
from guardband.engine.mechanisms.flux import on_axis_flux_per_mw
from guardband.engine.radios import place_all, victim_receivers
from guardband.engine.scenario import prepare
from guardband.kernel.contracts.criterion import Criterion, Levels, shared_key
from guardband.kernel.plugin import blaming
from guardband.radio.decibels import from_db, to_db
from guardband.radio.geometry.earth import standing_on
from guardband.radio.sampling.draws import Draws, in_mhz
from guardband.results.entries import Rule
from guardband.results.provenance import Provenance
from guardband.runner.run import Loadable, naming
from guardband.workspace.loading import load
from guardband.workspace.model import Workspace

# A level that equals a limit on paper must not cross it by rounding.
GUARD_DB = 1e-9


def scalar(value: Array) -> float:
    """Return the only element of an array, or a constant."""
    return float(np.asarray(value).item())


class Scene:
    """One nominal event: each random key at its median, median path losses, and full power.

    Attributes:
        workspace: The study.
        scenario: The same, as a run prepares it.
        receivers: The victim's one receiver, whose frequency and signal are also `frequency_mhz` and `wanted_dbm`.
        groups: The interferers by name, with their antennas' patterns.
        trial_notes: Warnings about distances that were solved for, where nothing stands in the workspace.
    """

    def __init__(self, workspace: Workspace, command: str, notes: CollectedWarnings) -> None:
        self.workspace, self._notes, self.trial_notes = workspace, notes, CollectedWarnings()
        refusal = f"`guardband {command}` does not apply."
        groups = {f"interferers.{name}": group.system for name, group in workspace.interferers.items()}
        for key, system in {"victim": workspace.victim, **groups}.items():
            if not system.has_nominal_event:
                fix = 'Use `guardband run` or `guardband solve`, or describe one station with system = "generic".'
                raise InputError(Fault(f"{key}.system", f"No one event stands for this system, so {refusal}", fix))
        if are_moving(workspace.orbits, workspace.ground.clock.span_s):
            cause = f"The satellites move, so no one event stands for the study, and {refusal}"
            fix = "Use `guardband run`, or fix the instant with span_days = 0."
            raise InputError(Fault("time.span_days", cause, fix))
        self.scenario = prepare(workspace)
        if self.scenario.receivers > 1:
            cause = f"The victim has {self.scenario.receivers} receivers, so {refusal}"
            fix = 'Use `guardband run`, or describe one of its receivers with system = "generic".'
            raise InputError(Fault("victim.system", cause, fix))
        self.receivers = victim_receivers(workspace, Draws.nominal())
        self.frequency_mhz = scalar(in_mhz(self.receivers.frequency_mhz))
        self.wanted_dbm = None if self.receivers.wanted_dbm is None else scalar(self.receivers.wanted_dbm)
        placed = place_all(workspace, self.scenario.order, self.receivers, Draws.nominal())
        self.groups = {
            name: Group(
                name, self.receivers, placed[name].transmitters, group.path, self._is_fixed(name), group.multiplier
            )
            for name, group in workspace.interferers.items()
        }

    def _is_fixed(self, name: str) -> bool:
        placement = self.workspace.interferers[name].placement
        with blaming(placement):
            leader = placement.follows()
            return placement.is_fixed() if leader is None else self._is_fixed(leader)

    def group(self, name: str | None) -> Group:
        """Return a group by name; by default, the first."""
        return self.groups[chosen_name("--interferer", "interferer", name, self.groups)]

    def criterion(self, name: str | None) -> tuple[NamedCriterion, Criterion]:
        """Return a criterion as a result states it, and the criterion itself; by default, the first."""
        criteria = self.workspace.criteria
        if not criteria:
            fix = 'Add one, such as [criteria.noise] with model = "I/N" and threshold_db = -6.'
            raise InputError(Fault("criteria", "There is no criterion to give the permitted interference.", fix))
        name = chosen_name("--criterion", "criterion", name, criteria)
        return NamedCriterion(Rule.of(criteria[name], ["name"]), name), criteria[name]

    def permitted_dbm(self, name: str, wanted_dbm: float | None, noise_dbm: float | None = None) -> float:
        """Return a criterion's permitted interference at a wanted signal; by default, with the victim's noise."""
        criterion = self.workspace.criteria[name]
        noise_dbm = scalar(self.receivers.noise_dbm) if noise_dbm is None else noise_dbm
        with blaming(criterion):
            level_dbm = criterion.permitted_dbm(wanted_dbm, noise_dbm)
            if level_dbm is None:
                level_mw = criterion.permitted_mw(self._levels(name, wanted_dbm, noise_dbm))
                level_dbm = None if level_mw is None else float(to_db(max(scalar(level_mw), 0.0)))
        if level_dbm is None and criterion.limit_curve() is not None:
            cause = "A limit curve bounds how often each level occurs, so it has no one permitted level."
            fix = "Name a criterion with a threshold with --criterion, or use `guardband run` or `guardband solve`."
            raise InputError(Fault(f"criteria.{name}.limit", cause, fix))
        if level_dbm is None:
            fix = "Name another with --criterion, or use `guardband run`."
            raise InputError(Fault(f"criteria.{name}", "This criterion has no permitted level of interference.", fix))
        return float(level_dbm)

    def counting(self, name: str) -> Counting:
        """Return how a criterion adds up the transmitters."""
        criterion = self.workspace.criteria[name]
        per_mw = 1.0 if criterion.needs_flux is None else scalar(on_axis_flux_per_mw(self.receivers))
        return Counting(name, shared_key(criterion, "combine") == "strongest", criterion.needs_flux, per_mw)

    def _levels(self, name: str, wanted_dbm: float | None, noise_dbm: float) -> Levels:
        front_end = self.receivers.front_end
        return Levels(
            wanted_mw=None if wanted_dbm is None else from_db(wanted_dbm),
            noise_mw=from_db(noise_dbm),
            interference_mw=0.0,
            bandwidth_mhz=front_end.bandwidth_mhz,
            flux_bandwidth_mhz=front_end.flux_bandwidth_mhz,
            flux_per_mw=self.counting(name).on_axis_per_mw,
        )

    def protection(self, name: str | None) -> tuple[NamedCriterion, float]:
        """Return a criterion, by default the first, and the interference in dBm that it permits."""
        named, _ = self.criterion(name)
        permitted_dbm = self.permitted_dbm(named.name, self.wanted_dbm)
        if permitted_dbm == -np.inf:
            with concerning(f"criteria.{named.name}"):
                warn("Noise alone uses up this criterion, so no interference is permitted.")
        sensitivity_dbm = self.receivers.front_end.sensitivity_dbm
        if self.wanted_dbm is not None and sensitivity_dbm is not None and self.wanted_dbm <= sensitivity_dbm:
            with concerning("victim"):
                warn("The median wanted signal is not above the sensitivity, so a run would not count this case.")
        return named, permitted_dbm

    def header(self) -> tuple[str, Victim, list[str], Provenance]:
        """Return the fields that every `Analysis` has. Call it last, so that no warning is missed."""
        warnings = [*self.workspace.warnings, *self._notes.messages()]
        warnings += [
            f"{text} (At a required distance.)" for text in self.trial_notes.messages() if text not in warnings
        ]
        front_end, noise_dbm = self.receivers.front_end, scalar(self.receivers.noise_dbm)
        victim = Victim(
            self.frequency_mhz, front_end.bandwidth_mhz, self.wanted_dbm, noise_dbm, front_end.sensitivity_dbm
        )
        return self.workspace.title, victim, list(dict.fromkeys(warnings)), Provenance.of(self.workspace)


@contextlib.contextmanager
def nominal_scene(workspace: Loadable, command: str) -> Iterator[Scene]:
    """Load a workspace as a scene. Inside the block, warnings are gathered and faults name its file."""
    loaded = load(workspace)
    # No power is −inf dBm here, and what is undefined because of it becomes null.
    quiet = np.errstate(over="ignore", invalid="ignore", divide="ignore")
    with naming(loaded), collecting() as notes, quiet, standing_on(loaded.ground):
        yield Scene(loaded, command, notes)


def chosen_name(flag: str, noun: str, name: str | None, names: Collection[str]) -> str:
    """Return an argument that must be one of some names; by default, the first."""
    if name is not None and name not in names:
        raise InputError(Fault(flag, f'No {noun} is named "{name}".', suggestion(name, names)))
    return next(iter(names)) if name is None else name


def checked_number(flag: str, value: object, low: float, high: float, meaning: str) -> float:
    """Return an argument that must lie strictly between two limits."""
    if isinstance(value, bool) or not isinstance(value, int | float | np.number) or not low < value < high:
        fix = f"Give {meaning} above {low:g} and below {high:g}."
        raise InputError(Fault(flag, f"{str(value)[:60]} is out of range.", fix))
    return float(value)

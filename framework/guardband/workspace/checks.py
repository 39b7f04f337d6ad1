"""The faults that lie between a workspace's tables, which no table can see alone."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import cast

from guardband.core.errors import Fault, InputError, suggestion
from guardband.core.warnings import collecting, concerning
from guardband.coupling.transmitter_intermodulation import TransmitterIntermodulation
from guardband.kernel.contracts.placement import Placement
from guardband.kernel.contracts.system import Receivers, System
from guardband.kernel.plugin import blaming
from guardband.radio.geometry.earth import FLAT, standing_on
from guardband.radio.sampling.draws import Draws
from guardband.workspace import network_checks, orbit_checks
from guardband.workspace.criterion_checks import criterion_faults, noise_faults
from guardband.workspace.model import Interferer, Study
from guardband.workspace.reading.incomplete import found_so_far
from guardband.workspace.terrain_checks import terrain_faults


def mixing_stages(interferers: Mapping[str, Interferer]) -> dict[str, TransmitterIntermodulation]:
    """Return the output stage of each group whose transmitters make intermodulation products."""
    stages = {}
    for name, group in interferers.items():
        with blaming(group.system):
            if (stage := group.system.transmitter_intermodulation()) is not None:
                stages[name] = cast(TransmitterIntermodulation, stage)
    return stages


def mechanisms_of(receivers: Receivers, transmitters_mix: bool) -> tuple[str, ...]:
    """Return the mechanisms that a victim's receivers define, with intermodulation too if transmitters make it."""
    front_end = receivers.front_end
    optional = {
        "blocking": front_end.blocking,
        "intermodulation": True if transmitters_mix else front_end.intermodulation,
        "overload": front_end.overload,
    }
    return ("unwanted", *(name for name, given in optional.items() if given is not None))


def study_faults(study: Study, earlier: list[Fault]) -> list[Fault]:
    """Return the faults between tables. With `earlier` faults, the partial study is checked as far as it goes."""
    faults: list[Fault] = []

    def attempt(key: str, check: Callable[[], Iterable[Fault]], plugin: object = None) -> None:
        if earlier:
            found = found_so_far(check)
        else:
            with blaming(plugin):
                found = list(check())
        faults.extend(fault.under(key) for fault in found)

    attempt("", partial(terrain_faults, study))
    attempt("victim", lambda: study.victim.victim_faults(), study.victim)
    attempt("", lambda: orbit_checks.system_faults(study, study.victim, "victim"), study.victim)
    receivers = None
    if _can_draw_victim(study, [*earlier, *faults]):
        try:
            # A system may keep what it works out here, such as a coverage radius.
            with collecting(), within("victim"), blaming(study.victim), standing_on(FLAT if earlier else study.ground):
                receivers = study.victim.receivers(Draws.nominal().child("victim"))
        except InputError as error:
            faults.extend(error.faults)

    interferers = study.interferers if isinstance(study.interferers, Mapping) else {}
    if study.interferers is interferers and not interferers:
        faults.append(Fault("interferers", "There is no interferer.", "Add a table [interferers.NAME]."))
    for name, group in interferers.items():
        if isinstance(group, Interferer):
            key = f"interferers.{name}"
            attempt(key, partial(_role_faults, group), group.system)
            attempt("", partial(orbit_checks.system_faults, study, group.system, key), group.system)
            attempt(key, partial(orbit_checks.group_faults, study, name), group.system)
            attempt(f"{key}.path", partial(network_checks.path_faults, study, name), group.placement)
            attempt(f"{key}.placement", partial(_placement_faults, name, interferers, receivers), group.placement)
    attempt("", partial(network_checks.division_faults, study))
    attempt("interferers", partial(_cycle_faults, interferers))
    if receivers is not None and isinstance(study.criteria, Mapping):
        # A group at fault cannot say whether it mixes, so it has the benefit of the doubt.
        read = all(isinstance(group, Interferer) and isinstance(group.system, System) for group in interferers.values())
        doubt = not read or any(fault.key.startswith("interferers") for fault in earlier)
        mechanisms = mechanisms_of(receivers, doubt or bool(mixing_stages(interferers)))
        attempt("victim", partial(noise_faults, study.criteria, receivers))
        for name, criterion in study.criteria.items():
            attempt(f"criteria.{name}", partial(criterion_faults, criterion, receivers, mechanisms), criterion)
            attempt(f"criteria.{name}", partial(network_checks.direction_faults, study, criterion), criterion)
    return faults


def _can_draw_victim(study: Study, faults: list[Fault]) -> bool:
    if not isinstance(study.victim, System) or any(fault.key.startswith("victim") for fault in faults):
        return False
    # A victim's satellite needs the earth and the time, which any other table may bear on.
    with blaming(study.victim):
        return not (faults and study.victim.station_orbits())


@contextlib.contextmanager
def within(key: str) -> Iterator[None]:
    """Put the warnings and faults that a system raises under its table. Those from a path have their whole key."""
    try:
        with concerning(key):
            yield
    except InputError as error:
        whole = ("victim.", "interferers.")
        raise InputError(*(each if each.key.startswith(whole) else each.under(key) for each in error.faults)) from None


def _role_faults(group: Interferer) -> Iterator[Fault]:
    return group.system.interferer_faults(group.placement)


def _placement_faults(name: str, groups: Mapping[str, Interferer], receivers: Receivers | None) -> Iterator[Fault]:
    placement = groups[name].placement
    if placement.around == "victim-transmitter" and receivers and (receivers.partners is None or receivers.count > 1):
        yield Fault("around", "The victim has no single transmitter.", "Give the victim a link, or remove the key.")
    leader = placement.follows()
    if leader is not None and leader not in groups:
        yield Fault("with", f'No interferer is named "{leader}".', suggestion(leader, sorted(groups.keys() - {name})))


def _cycle_faults(groups: Mapping[str, Interferer]) -> Iterator[Fault]:
    """Yield each ring of groups that stand beside each other. No group is walked through twice."""
    seen: set[str] = set()
    for start in groups:
        chain: list[str] = []
        name: str | None = start
        while name is not None and name in groups and name not in seen:
            seen.add(name)
            chain.append(name)
            placement = getattr(groups[name], "placement", None)
            leader = placement.follows() if isinstance(placement, Placement) else None
            name = leader if isinstance(leader, str) else None
        if name is not None and name in chain:
            cause = f"The groups stand beside each other in a cycle: {' → '.join((*chain[chain.index(name) :], name))}."
            yield Fault(f"{name}.placement.with", cause, "Give one of them a placement of its own.")

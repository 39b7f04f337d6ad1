"""The distributions in a study, and the draws that it asks to share but that nothing else takes."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from typing import Any

from guardband.core.errors import Fault, InputError, nearest
from guardband.core.warnings import collecting
from guardband.kernel.plugin import blaming
from guardband.radio.geometry.earth import standing_on
from guardband.radio.sampling.distributions import Distribution, shared_name
from guardband.radio.sampling.draws import Draws
from guardband.workspace.model import Study
from guardband.workspace.reading import key_types

Route = tuple[str, ...]


def distributions_in(value: Any, route: Route = ()) -> Iterator[tuple[Route, Distribution]]:
    """Yield each distribution in a loaded table, with the keys that lead to it. A key's default is left out."""
    if isinstance(value, Distribution):
        yield route, value
    elif isinstance(value, Mapping):
        for name, item in value.items():
            yield from distributions_in(item, (*route, name))
    elif isinstance(value, tuple | list):
        for place, item in enumerate(value):
            if not isinstance(item, float):
                yield from distributions_in(item, (*route[:-1], f"{route[-1]}[{place}]"))
    elif key_types.is_table(type(value)):
        for key in key_types.keys_of(type(value)).values():
            if (item := getattr(value, key.field.name)) is not key.field.default:
                yield from distributions_in(item, route if key.inline else (*route, key.name))


def correlation_cautions(study: Study) -> Iterator[Fault]:
    """Yield a caution if `shadowing_correlation` ties a path to no other."""
    tied = [name for name, group in study.interferers.items() if group.path.shadowing_correlation]
    # Any system's table `link` may have the key.
    in_link = getattr(getattr(study.victim, "link", None), "shadowing_correlation", 0)
    cause = "It has no effect, since a correlation takes two paths and no other has the key."
    if in_link and not tied:
        yield Fault("victim.link.shadowing_correlation", cause, "Give it to an interferer's path too.")
    elif not in_link and len(tied) == 1 and not _has_many_paths(study, tied[0]):
        fix = "Give it to the victim's link, or to another group's path."
        yield Fault(f"interferers.{tied[0]}.path.shadowing_correlation", cause, fix)


def shared_name_cautions(study: Study) -> Iterator[Fault]:
    """Yield a caution for each `shared` name that stands once, unless it serves to make many draws alike."""
    users: dict[str, list[Route]] = {}
    for route, distribution in distributions_in(study):
        if (name := shared_name(distribution)) is not None:
            users.setdefault(name, []).append(route)
    for name, (route, *others) in users.items():
        if others:
            continue
        key, cause = ".".join((*route, "shared")), f'No other distribution has the name "{name}".'
        # Names that differ only in a number were numbered on purpose.
        unlike = [other for other in users if re.sub(r"\d", "", other) != re.sub(r"\d", "", name)]
        if (meant := nearest(name, unlike, 0.8)) is not None:
            yield Fault(key, cause, f'Did you mean "{meant}"?')
        elif not _is_drawn_for_many(study, route):
            yield Fault(key, cause, "Give it to those that share the draw, or remove the key.")


def _is_drawn_for_many(study: Study, route: Route) -> bool:
    """Say whether a key would otherwise have several draws in an event, one for each station, path or end."""
    if route[-1] == "time_percent" or route[-2:] in (("placement", "x_km"), ("placement", "y_km")):
        return False
    if any(step.startswith("extra[") for step in route):
        return True
    return _has_many_paths(study, route[1]) if route[0] == "interferers" else study.victim.own_paths() > 1


def _has_many_paths(study: Study, name: str) -> bool:
    """Say whether a group may have more than one path to the victim."""
    group = study.interferers[name]
    with contextlib.suppress(InputError), collecting(), blaming(group.placement), standing_on(study.ground):
        alone = group.placement.follows() is None and group.placement.sites(Draws.nominal()).count == 1
        return not alone or max(group.system.own_paths(), study.victim.own_paths()) > 1
    return True

"""What the shadowing of one group's paths has in common with that of other paths."""

from collections.abc import Mapping

import attrs

from guardband.core.arrays import Array
from guardband.core.errors import Fault, InputError
from guardband.coupling.shadowing import Shadowing
from guardband.engine.pieces import PieceDraws
from guardband.engine.radios import Placed
from guardband.kernel.contracts.system import Radios, Receivers, Transmitters
from guardband.radio.sampling.draws import Draws
from guardband.workspace.model import InterferingPath, Study


def on_a_mast(path: InterferingPath, radios: Radios) -> int:
    """Return how many neighbouring radios share each draw of a path's loss."""
    if path.sector_paths == "shared" and radios.are_base_stations and radios.cluster is not None:
        return radios.shared_paths * radios.cluster.sectors_per_site
    return radios.shared_paths


def path_draws(
    draws: Draws,
    path: InterferingPath,
    receivers: Receivers,
    transmitters: Transmitters,
    first_of: tuple[int, int] | None,
) -> Draws:
    """Return the draws of a group's `path.propagation`, with an element for each pair of masts."""
    own = draws.child("path").child("propagation")
    return _of_receivers(own, path, receivers, transmitters.count // on_a_mast(path, transmitters), first_of)


def _of_receivers(
    draws: Draws, path: InterferingPath, receivers: Receivers, columns: int, first_of: tuple[int, int] | None
) -> Draws:
    together = on_a_mast(path, receivers)
    draws = draws.widened(receivers.count // together, columns)
    return draws if first_of is None else PieceDraws.of(draws, first_of[0] // together, first_of[1] // together)


@attrs.frozen(eq=False)
class BlockShadowing:
    """The common draws of a block. `first_of` is as for `Arrival`, and `draws` are at the top of the workspace."""

    _study: Study
    _receivers: Receivers
    _placed: Mapping[str, Placed]
    _draws: Draws
    _first_of: tuple[int, int] | None

    def of(self, name: str) -> Shadowing | None:
        """Return how a group's paths are tied to others; None if they are independent."""
        group, (sites, transmitters) = self._study.interferers[name], self._placed[name]
        if group.placement.shares_shadowing() and (leader := group.placement.follows()) is not None:
            if transmitters.count != sites.count:
                cause = "This system has many transmitters at each site, and they do not all stand there."
                raise InputError(Fault(f"interferers.{name}.placement.share_shadowing", cause, "Remove the key."))
            return Shadowing(1.0, self._deviate(leader))
        if not group.path.shadowing_correlation:
            return None
        return Shadowing(group.path.shadowing_correlation, self._common(name))

    def _deviate(self, name: str) -> Array:
        group_draws = self._draws.child("interferers").child(name)
        path, transmitters = self._study.interferers[name].path, self._placed[name].transmitters
        own = path_draws(group_draws, path, self._receivers, transmitters, self._first_of)
        return (self.of(name) or Shadowing()).deviate(own)

    def _common(self, name: str) -> Array:
        """Return the draw of the end whose surroundings shade its paths: the victim's, unless that is on a mast."""
        path, transmitters = self._study.interferers[name].path, self._placed[name].transmitters
        if self._receivers.are_base_stations and not transmitters.are_base_stations:
            each = self._draws.widened(1, transmitters.count // transmitters.shared_paths)
            return each.shared().child("interferers").child(name).normal("shadowing")
        return Shadowing.at_victim(_of_receivers(self._draws, path, self._receivers, 1, self._first_of))

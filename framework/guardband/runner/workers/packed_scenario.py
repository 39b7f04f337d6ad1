"""A scenario on its way to the workers, with the plugins that they need to open it."""

import collections
import functools
import hashlib
import pickle
import threading
from contextvars import ContextVar
from typing import TYPE_CHECKING, NamedTuple

from guardband.core.errors import InputError, PluginError
from guardband.kernel.offers import Package
from guardband.kernel.registry import registry
from guardband.radio.terrain.raster_files import RasterFile, require_extra

if TYPE_CHECKING:
    from guardband.engine.scenario import Scenario

SAME_EVERYWHERE = "Install the same versions on every worker, and start the workers again."
_MOST_OPEN = 8

worker_name: ContextVar[str] = ContextVar("worker_name")


class Need(NamedTuple):
    """A plugin that a worker must have from the same release of the same package."""

    hook: str
    name: str
    package: Package


class Packed(NamedTuple):
    """A pickled scenario. Its label is a hash of the rest."""

    label: bytes
    needs: frozenset[Need]
    pickled: bytes
    rasters: tuple[RasterFile, ...]


class NotHere(Exception):
    """A task names a scenario that this worker does not hold."""


class SharedScenario:
    """A scenario that many tasks share. It is pickled once, and unpickled once on each worker.

    cloudpickle carries classes from a script or a notebook, which a worker could not import.

    Attributes:
        value: The scenario.
        copies: How many tasks have carried it.
    """

    def __init__(self, value: "Scenario") -> None:
        self.value = value
        self.copies = 0

    @functools.cached_property
    def packed(self) -> Packed:
        from guardband.workspace.describing.resolved import plugins_in, raster_files_in

        plugins = list(plugins_in(self.value.study))
        named = (Need(plugin.hook, *registry().identify(type(plugin))) for plugin in plugins)
        needs = frozenset(need for need in named if need.package.version and need.name in registry().offers(need.hook))
        try:
            pickled = _pickled(self.value, "A plugin")
        except PluginError:
            for plugin in reversed(plugins):  # The innermost come first, since they spoil the tables around them.
                _pickled(plugin, registry().describe(type(plugin)))
            raise
        label = hashlib.sha256(pickled + repr(sorted(needs)).encode()).digest()
        return Packed(label, needs, pickled, tuple(raster_files_in(self.value.study)))


def _pickled(value: object, culprit: str) -> bytes:
    import cloudpickle

    try:
        pickled: bytes = cloudpickle.dumps(value)
    except Exception as error:
        fix = "Keep locks and open files out of its fields, or run with one worker."
        raise PluginError(f"{culprit} cannot be sent to a worker: {error}\n  {fix}") from error
    return pickled


def check_needs(packed: Packed) -> None:
    """Raise PluginError unless this process has a scenario's plugins, and the same rasters at the same paths."""
    worker, faults = worker_name.get(), []
    for hook, name, package in sorted(packed.needs):
        plugin = f'the plugin "{name}" of the package "{package.name}" {package.version}'
        if (offer := registry().offers(hook).get(name)) is None:
            faults += [f"The worker {worker} lacks {plugin}.", *registry().failures]
        elif offer.package != package:
            faults.append(
                f'The worker {worker} needs {plugin}, but has "{offer.package.name}" {offer.package.version}.'
            )
    if faults:
        raise PluginError("\n  ".join((*dict.fromkeys(faults), SAME_EVERYWHERE)))
    try:
        for file in packed.rasters:
            require_extra()
            file.check()
    except InputError as error:
        fix = "Give every worker the extra terrain, and the same rasters at the same paths."
        raise PluginError(f"The worker {worker} cannot read the terrain. {error.faults[0].cause}\n  {fix}") from None


_open: collections.OrderedDict[bytes, SharedScenario] = collections.OrderedDict()
_lock = threading.Lock()


def opened(label: bytes, packed: Packed | None) -> SharedScenario:
    """Return a scenario on a worker. Every worker passes the check of its plugins here, however late it joins."""
    with _lock:
        if label not in _open:
            if packed is None:
                raise NotHere
            check_needs(packed)
            try:
                _open[label] = SharedScenario(pickle.loads(packed.pickled))
            except Exception as error:
                cause = f"The worker {worker_name.get()} cannot load a plugin: {type(error).__name__}: {error}"
                raise PluginError(f"{cause}\n  {SAME_EVERYWHERE}") from error
            if len(_open) > _MOST_OPEN:
                _open.popitem(last=False)
        _open.move_to_end(label)
        return _open[label]

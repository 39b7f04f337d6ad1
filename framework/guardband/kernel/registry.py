"""Finds the plugins, and knows which package offers each name."""

import functools
import importlib.metadata
import inspect
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import pluggy

from guardband.kernel import hooks
from guardband.kernel.errors import Fault, InputError, PluginError, nearest, suggestion

HOOKS = {name: str(spec.__doc__).rstrip(".") for name, spec in vars(hooks).items() if name.startswith("guardband_")}


class Package(NamedTuple):
    """An installed distribution, or the script that registered a class."""

    name: str
    version: str = ""


class Offer(NamedTuple):
    """What stands behind a name: a class, a profile's path or a command."""

    target: Any
    package: Package


class Registry:
    """The offers of every package in the entry-point group `guardband`. A hook is called when first needed.

    Attributes:
        failures: A sentence for each package that could not be imported.
    """

    def __init__(self) -> None:
        self.failures: list[str] = []
        self._manager = pluggy.PluginManager("guardband")
        self._manager.add_hookspecs(hooks)
        self._packages: dict[str, Package] = {}
        self._offers: dict[str, dict[str, Offer]] = {}
        for entry in importlib.metadata.entry_points(group="guardband"):
            metadata = entry.dist.metadata if entry.dist else None
            package = Package(metadata["Name"], metadata["Version"]) if metadata else Package(entry.module)
            try:
                module = entry.load()
            except (Exception, SystemExit) as error:
                self._failed(package, error)
            else:
                self.add_module(module, package)

    def _failed(self, package: Package, error: BaseException) -> None:
        failure = f'The package "{package.name}" failed to import: {type(error).__name__}: {error}'
        if failure not in self.failures:
            self.failures.append(failure)

    def add_module(self, module: object, package: Package) -> None:
        """Take in a module of hook implementations, after checking their names and signatures."""
        if self._manager.is_registered(module):
            return
        for name, member in inspect.getmembers(module, inspect.isroutine):
            marks = self._manager.parse_hookimpl_opts(module, name)
            if marks is None and name in HOOKS:
                raise PluginError(f'The package "{package.name}" defines {name} without @guardband.hookimpl.')
            if marks and not marks.get("optionalhook") and (marks.get("specname") or name) not in HOOKS:
                raise PluginError(
                    f'The package "{package.name}" implements "{member.__name__}", which is no hook.\n'
                    f"  {suggestion(name, HOOKS)}"
                )
        label = f"{package.name}:{len(self._packages)}"
        try:
            self._manager.register(module, label)
        except pluggy.PluginValidationError as error:
            raise PluginError(f'The package "{package.name}" has a hook that is not valid.\n  {error}') from None
        self._packages[label] = package
        self._offers.clear()

    def offers(self, hook: str) -> dict[str, Offer]:
        """Return what a hook offers, by name."""
        if hook not in self._offers:
            found: dict[str, Offer] = {}
            for implementation in getattr(self._manager.hook, hook).get_hookimpls():
                package = self._packages[implementation.plugin_name]
                for name, target in self._call(implementation, hook, package).items():
                    _claim(found, hook, name, Offer(target, package))
            self._offers[hook] = dict(sorted(found.items(), key=lambda item: item[0].casefold()))
        return self._offers[hook]

    def _call(self, implementation: pluggy.HookImpl, hook: str, package: Package) -> Mapping[str, Any]:
        # Each implementation is called on its own, so that a fault is put down to the right package.
        try:
            offered = implementation.function()
        except ImportError as error:
            self._failed(package, error)
            return {}
        except Exception as error:
            cause = f"raised {type(error).__name__}: {error}"
            raise PluginError(f'{hook} of the package "{package.name}" {cause}') from error
        if not isinstance(offered, Mapping) or not all(isinstance(name, str) for name in offered):
            raise PluginError(f'{hook} of the package "{package.name}" must return a dict keyed by name.')
        return offered

    def add(self, name: str, cls: type) -> None:
        """Offer a class that no package holds. A later class of the same name replaces it."""
        hook = getattr(cls, "hook", None)
        if hook not in HOOKS:
            raise PluginError(f"{cls!r} is not a subclass of a plugin base class.")
        offers = self.offers(hook)
        if name in offers and not offers[name].package.version:
            del offers[name]
        _claim(offers, hook, name, Offer(cls, Package(cls.__module__)))

    def find(self, hook: str, name: str) -> Offer:
        """Return the offer of a name, in any letter case."""
        offers = self.offers(hook)
        for known, offer in offers.items():
            if known.casefold() == name.casefold():
                return offer
        cause = f'None of the {HOOKS[hook].lower()} is named "{name}".'
        if self.failures and nearest(name, offers, cutoff=0.85) is None:
            raise PluginError("\n  ".join((cause, *self.failures)))
        raise InputError(Fault("", cause, suggestion(name, offers)))

    def identify(self, cls: type) -> tuple[str, Package]:
        """Return the name and the package of a plugin class, registered or not."""
        hook = getattr(cls, "hook", None)
        offers = self.offers(hook) if hook in HOOKS else {}
        for name, offer in offers.items():
            if offer.target is cls:
                return name, offer.package
        # On a worker, a class from a script is a copy that no hook offers.
        return cls.__name__, Package(cls.__module__.partition(".")[0])

    def describe(self, cls: type) -> str:
        """Return the words that begin an error about a plugin class."""
        name, package = self.identify(cls)
        return f'The plugin "{name}" of the package "{package.name}"'


def _claim(found: dict[str, Offer], hook: str, name: str, offer: Offer) -> None:
    if hook == "guardband_profiles":
        fits = isinstance(offer.target, str | os.PathLike)
    elif hook == "guardband_commands":
        fits = hasattr(offer.target, "invoke")
    else:
        fits = inspect.isclass(offer.target) and getattr(offer.target, "hook", None) == hook
    if not fits:
        raise PluginError(
            f'The package "{offer.package.name}" offers {offer.target!r} as "{name}", '
            f"which {hook} cannot take.\n  Return the class itself, derived from the base class of that hook."
        )
    for known, earlier in found.items():
        if known.casefold() == name.casefold() and earlier.target != offer.target:
            raise PluginError(
                f'The packages "{earlier.package.name}" and "{offer.package.name}" both offer "{name}" '
                f"among the {HOOKS[hook].lower()}.\n  Uninstall one, or rename its plugin."
            )
    found[name] = offer


@functools.cache
def registry() -> Registry:
    """Return the registry of this process."""
    return Registry()


def register(name: str, cls: type) -> None:
    """Make a plugin class from a script or a notebook available to workspaces under `name`."""
    registry().add(name, cls)

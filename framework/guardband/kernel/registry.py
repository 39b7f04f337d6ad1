"""Finds the plugins, and knows which package offers each name."""

import functools
import importlib.metadata
import inspect
import threading
import traceback
import weakref
from collections.abc import Mapping
from typing import Any

import pluggy

from guardband.core.errors import Fault, InputError, PluginError, nearest, suggestion
from guardband.core.pickled_caches import make_caches_picklable
from guardband.kernel import hooks
from guardband.kernel.hooks import HOOKS
from guardband.kernel.offers import Deferred, Offer, Package, claim, plugins_muted

NOT_CLASSES = ("guardband_profiles", "guardband_commands")

# The name that `register` gave each class. An instance takes it along to a worker, where no script has run.
SCRIPT_NAMES: weakref.WeakKeyDictionary[type, str] = weakref.WeakKeyDictionary()


class Registry:
    """The offers of every package in the entry-point group `guardband`. A hook is called when first needed."""

    def __init__(self) -> None:
        self._failures: list[str] = []
        self._manager = pluggy.PluginManager("guardband")
        self._manager.add_hookspecs(hooks)
        self._packages: dict[str, Package] = {}
        self._offers: dict[str, dict[str, Offer]] = {}
        self._registered: dict[tuple[str, str], tuple[str, Offer]] = {}
        # Loading waits for the first question, since a package may itself ask one while it is imported.
        self._entries = list(importlib.metadata.entry_points(group="guardband"))
        self._lock = threading.RLock()

    @property
    def failures(self) -> list[str]:
        """A sentence for each package that could not be loaded."""
        self._load()
        return self._failures

    def _load(self) -> None:
        with self._lock:
            while self._entries:
                entry = self._entries.pop(0)
                metadata = entry.dist.metadata if entry.dist else None
                package = Package(metadata["Name"], metadata["Version"]) if metadata else Package(entry.module)
                try:
                    with plugins_muted():
                        module = entry.load()
                except (Exception, SystemExit) as error:
                    self._failed(package, error)
                    continue
                try:
                    self.add_module(module, package)
                except PluginError:
                    self._entries.insert(0, entry)  # The next question must meet the same fault.
                    raise

    def _failed(self, package: Package, error: BaseException) -> None:
        failure = f'The package "{package.name}" failed to import: {type(error).__name__}: {error}'
        if failure not in self._failures:
            self._failures.append(failure)

    def add_module(self, module: object, package: Package) -> None:
        """Take in a module of hook implementations, after checking their names and signatures."""
        if self._manager.is_registered(module):
            return
        for name, _ in inspect.getmembers(module, inspect.isroutine):
            marks = self._manager.parse_hookimpl_opts(module, name)
            if marks is None and name in HOOKS:
                raise PluginError(f'The package "{package.name}" defines {name} without @guardband.hookimpl.')
            if marks and not marks.get("optionalhook") and (marks.get("specname") or name) not in HOOKS:
                raise PluginError(
                    f'The package "{package.name}" implements "{marks.get("specname") or name}", which is no hook.\n'
                    f"  {suggestion(name, HOOKS)}"
                )
        label = f"{package.name}:{len(self._packages)}"
        try:
            self._manager.register(module, label)
        except pluggy.PluginValidationError as error:
            if self._manager.is_registered(module):  # Older releases of pluggy keep what they refuse.
                self._manager.unregister(module)
            raise PluginError(f'The package "{package.name}" has a hook that is not valid.\n  {error}') from None
        if not self._manager.get_hookcallers(module):
            self._failures.append(
                f'The package "{package.name}" implements no hook. '
                "Its entry point must name the module whose functions have @guardband.hookimpl."
            )
        self._packages[label] = package
        self._offers.clear()

    def offers(self, hook: str) -> dict[str, Offer]:
        """Return what a hook offers, by name."""
        with self._lock:
            self._load()
            if hook not in self._offers:
                found: dict[str, Offer] = {}
                for implementation in getattr(self._manager.hook, hook).get_hookimpls():
                    package = self._packages[implementation.plugin_name]
                    for name, target in self._call(implementation, hook, package).items():
                        deferred = isinstance(target, str) and ":" in target and hook not in NOT_CLASSES
                        claim(found, hook, name, Offer(Deferred(hook, target) if deferred else target, package))
                for (own_hook, _), (name, offer) in self._registered.items():
                    if own_hook == hook:
                        claim(found, hook, name, offer)
                self._offers[hook] = dict(sorted(found.items(), key=lambda item: item[0].casefold()))
            return self._offers[hook]

    def _call(self, implementation: pluggy.HookImpl, hook: str, package: Package) -> Mapping[str, Any]:
        # Each implementation is called on its own, so that a fault is put down to the right package.
        try:
            with plugins_muted():
                offered = implementation.function()
        except (Exception, SystemExit) as error:
            if _is_from_import(error):
                self._failed(package, error)
                return {}
            cause = f"raised {type(error).__name__}: {error}"
            raise PluginError(f'{hook} of the package "{package.name}" {cause}') from error
        if not isinstance(offered, Mapping) or not all(isinstance(name, str) for name in offered):
            raise PluginError(f'{hook} of the package "{package.name}" must return a dict keyed by name.')
        return offered

    def add(self, name: str, cls: type) -> None:
        """Offer a class that no package holds. A later class of the same name replaces it."""
        hook = getattr(cls, "hook", None)
        if not isinstance(name, str) or not name.strip() or not inspect.isclass(cls) or hook not in HOOKS:
            raise PluginError(
                f"{cls!r} cannot be registered as {name!r}.\n"
                "  Give a name, then a class derived from a plugin base class such as guardband.PropagationModel."
            )
        name, offer = name.strip(), Offer(cls, Package(cls.__module__))
        key = (hook, name.casefold())
        with self._lock:
            offers = self.offers(hook)
            if key in self._registered:
                offers.pop(self._registered[key][0], None)
            claim(offers, hook, name, offer)
            if offers[name] is offer:
                self._registered[key] = name, offer
                SCRIPT_NAMES[cls] = name

    def find(self, hook: str, name: str) -> Offer:
        """Return the offer of a name, in any letter case."""
        offers = self.offers(hook)
        for known, offer in offers.items():
            if known.casefold() == name.casefold():
                if fields := _undeclared_fields(offer.target):
                    raise PluginError(
                        f"{self.describe(offer.target)} has fields that a workspace cannot set: {', '.join(fields)}.\n"
                        "  Put @attrs.frozen on its class, or mark a constant as ClassVar."
                    )
                return offer
        cause = f'None of the {HOOKS[hook].lower()} is named "{name}".'
        misspelt = nearest(name, offers, cutoff=0.85) is not None
        if self.failures and (not misspelt or any(name.casefold() in text.casefold() for text in self.failures)):
            raise PluginError("\n  ".join((cause, *self.failures)))
        raise InputError(Fault("", " ".join((cause, *self.failures)), suggestion(name, offers)))

    def identify(self, cls: type) -> tuple[str, Package]:
        """Return the name and the package of a plugin class, registered or not."""
        if cls in SCRIPT_NAMES:
            return SCRIPT_NAMES[cls], Package(cls.__module__)
        hook = getattr(cls, "hook", None)
        offers = self.offers(hook) if hook in HOOKS else {}
        for name, offer in offers.items():
            if offer.is_of(cls):
                return name, offer.package
        # A class that no hook offers, such as a plugin's inner table, belongs to the package that holds its module.
        root = cls.__module__.partition(".")[0]
        for label, module in self._manager.list_name_plugin():
            if getattr(module, "__name__", "").partition(".")[0] == root:
                return cls.__name__, self._packages[label]
        return cls.__name__, Package(root)

    def describe(self, cls: type) -> str:
        """Return the words that begin an error about a plugin class."""
        name, package = self.identify(cls)
        return f'The plugin "{name}" of the package "{package.name}"'


def _is_from_import(error: BaseException) -> bool:
    in_module = any(frame.f_code.co_name == "<module>" for frame, _ in traceback.walk_tb(error.__traceback__))
    return in_module or isinstance(error, ImportError | SyntaxError)


def _undeclared_fields(target: object) -> list[str]:
    """Return the annotated names of a class that lacks its attrs decorator."""
    if not inspect.isclass(target) or "__attrs_attrs__" in vars(target):
        return []
    annotations = inspect.get_annotations(target).items()
    return [name for name, kind in annotations if not name.startswith("_") and "ClassVar" not in str(kind)]


@functools.cache
def registry() -> Registry:
    """Return the registry of this process."""
    return Registry()


def register(name: str, cls: type) -> None:
    """Make a plugin class from a script or a notebook available to workspaces under `name`."""
    registry().add(name, cls)
    make_caches_picklable()

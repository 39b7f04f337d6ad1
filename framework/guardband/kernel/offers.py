"""What a package offers under one name, and the checks that it suits its hook and is the only one of that name."""

import contextlib
import inspect
import os
import pkgutil
import sys
from typing import Any, NamedTuple

from guardband.core.errors import PluginError
from guardband.kernel.hooks import HOOKS


class Package(NamedTuple):
    """An installed distribution, or the script that registered a class."""

    name: str
    version: str = ""


class Deferred(NamedTuple):
    """A class that a hook gave as "module:Class", which is imported only if something uses it."""

    hook: str
    path: str


class Offer(NamedTuple):
    """What stands behind a name: a class, a profile's path or a command."""

    given: Any
    package: Package

    @property
    def target(self) -> Any:
        if not isinstance(self.given, Deferred):
            return self.given
        hook, path = self.given
        try:
            with plugins_muted():
                target = pkgutil.resolve_name(path)
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise PluginError(f'The package "{self.package.name}" failed to import {path}: {cause}') from error
        claim({}, hook, path, Offer(target, self.package))
        return target

    def is_of(self, cls: type) -> bool:
        """Say whether this offers a class, without importing anything."""
        if not isinstance(self.given, Deferred):
            return self.given is cls
        module, _, name = self.given.path.partition(":")
        return getattr(sys.modules.get(module), name, None) is cls


def plugins_muted() -> contextlib.AbstractContextManager[object]:
    """Send what a plugin prints to standard error, so that standard output holds the result alone."""
    return contextlib.redirect_stdout(sys.stderr)


def claim(found: dict[str, Offer], hook: str, name: str, offer: Offer) -> None:
    if hook == "guardband_profiles":
        fits, needed = isinstance(offer.target, str | os.PathLike), "the path of a TOML file"
    elif hook == "guardband_commands":
        fits, needed = hasattr(offer.target, "invoke"), "a click command"
    else:
        is_class = inspect.isclass(offer.given) or isinstance(offer.given, Deferred)
        fits = is_class and getattr(offer.given, "hook", None) == hook
        needed = "the class itself, derived from the base class of that hook"
    if not fits:
        raise PluginError(
            f'The package "{offer.package.name}" offers {offer.target!r} as "{name}", '
            f"which {hook} cannot take.\n  Return {needed}."
        )
    for known, earlier in found.items():
        if known.casefold() == name.casefold() and earlier.given != offer.given:
            raise PluginError(
                f'The packages "{earlier.package.name}" and "{offer.package.name}" both offer "{name}" '
                f"among the {HOOKS[hook].lower()}.\n  Uninstall one, or rename its plugin."
            )
    found.setdefault(name, offer)

"""The base class of interference criteria."""

import abc
from functools import cached_property
from typing import ClassVar, Literal, TypeAlias

import attrs

from guardband.kernel.plugin import Plugin
from guardband.radio.arrays import Array
from guardband.radio.decibels import to_db

Mechanism: TypeAlias = Literal["unwanted", "blocking", "intermodulation", "overload"]


@attrs.frozen(eq=False)
class Levels:
    """The powers at the victim's receivers, as arrays that broadcast to (events, receivers).

    Attributes:
        wanted_mw: The wanted signal C; None if the victim has none.
        noise_mw: The noise floor N.
        interference_mw: The sum I of the criterion's mechanisms, overload aside. It may be 0.
    """

    wanted_mw: Array
    noise_mw: Array
    interference_mw: Array

    @cached_property
    def wanted_dbm(self) -> Array:
        return to_db(self.wanted_mw)

    @cached_property
    def noise_dbm(self) -> Array:
        return to_db(self.noise_mw)

    @cached_property
    def interference_dbm(self) -> Array:
        return to_db(self.interference_mw)


@attrs.frozen(kw_only=True)
class Criterion(Plugin, abc.ABC):
    """Decides which events are interfered. Only `interfered` must be written.

    The framework leaves out the events that do not count, and adds those that are overloaded.

    Attributes:
        mechanisms: The mechanisms that count. By default, all that the receiver defines.
        needs_wanted: The victim must have a wanted signal.
    """

    hook: ClassVar[str] = "guardband_criteria"
    needs_wanted: ClassVar[bool] = False

    mechanisms: tuple[Mechanism, ...] | None = None

    @abc.abstractmethod
    def interfered(self, levels: Levels) -> Array:
        """Return True for each receiver of each event that fails the criterion."""

    def ratio_db(self, levels: Levels) -> Array | None:
        """Return the figure that is held against a threshold, if there is one, for reports to show."""
        return None

    def permitted_dbm(self, wanted_dbm: float | None, noise_dbm: float) -> float | None:
        """Return the most interference that passes, for the deterministic analyses.

        It is −inf if noise alone fails, and None if the criterion has no such level.
        """
        return None

"""Each safeguard of the rare-event method, what it refuses, and the hint of a plain run."""

import attrs
import numpy as np
import pytest

import guardband
from guardband import InputError
from guardband.kernel.registry import Registry, registry
from guardband.results.statistics.estimates.split_count import Ending
from guardband.runner.preparing import prepare_for_method
from guardband.runner.rare import pilot, planning
from guardband.runner.rare.states import Dice
from support.networks import NETWORK, TRANSMITTER, pair
from support.rare import RARE, SIGMA_DB, exact, shadowed, sigmas
from support.studies import study

PLAIN = {"simulation.method": "plain"}
SEED = 1
UNSEEDED = np.random.default_rng(1)


@attrs.frozen(kw_only=True)
class Window(guardband.Criterion):
    """Fails while I/N is between two levels."""

    low_db: float
    high_db: float

    def interfered(self, levels):
        ratio_db = levels.interference_dbm - levels.noise_dbm
        return (ratio_db > self.low_db) & (ratio_db < self.high_db)


@attrs.frozen(kw_only=True)
class Named(guardband.Criterion):
    """Has a key with the name of a figure."""

    method: str = "mine"

    def interfered(self, levels):
        return levels.interference_dbm > -78


@attrs.frozen
class OwnDice(guardband.PropagationModel):
    """Takes its shadowing from a generator of its own."""

    def median_loss_db(self, paths):
        return 92.44 + SIGMA_DB * UNSEEDED.standard_normal(paths.draws.shape)


@pytest.fixture
def plugins(monkeypatch):
    monkeypatch.setattr(registry(), "__dict__", vars(Registry()))
    for name, cls in {"window": Window, "named": Named, "own-dice": OwnDice}.items():
        guardband.register(name, cls)


def outcome(workspace, **keywords):
    result = guardband.run(workspace, workers=1, **keywords)
    return result.criteria["noise"], " ".join(result.warnings)


def test_a_short_run_in_which_one_root_weighs_much_is_not_reliable_and_decides_nothing():
    entry, warnings = outcome(shadowed(1e-8, {"criteria.noise.max_percent": 1e-3}), events=1500)
    assert entry["interval"][1] < 1e-5
    assert (entry["reliable"], entry["decided"]) == (False, False)
    assert "not yet reliable: one root holds" in warnings


def test_a_run_goes_on_while_one_root_weighs_much():
    entry, _ = outcome(shadowed(0.1, {"tx.duty_cycle": 3e-4, "simulation.precision": 0.9}))
    assert entry["reliable"]
    assert entry["counted_events"] > 60_000  # Five roots a batch are on, and each may hold 5% at most.


def test_a_run_that_ends_short_of_its_precision_says_so():
    entry, warnings = outcome(shadowed(1e-6), events=10_000)
    assert entry["reliable"]
    assert "ended before its precision of 10%" in warnings


def test_roots_that_all_die_out_are_not_taken_for_a_probability_of_zero():
    changes = {"one.placement": {"model": "disc", "count": 30, "radius_km": 1, "protection_distance_km": 0.99}}
    entry, warnings = outcome(shadowed(0.5, changes | {"criteria.noise.threshold_db": 21}), events=1)
    assert not entry["reliable"]
    assert "too low" in warnings or "was missed" in warnings


def test_the_probe_finds_a_site_that_a_nearer_one_hides():
    entry, warnings = outcome(exact("two-sites"))
    assert not entry["reliable"]
    assert "A way to fail was missed" in warnings
    assert entry["probability"] == pytest.approx(5.22e-9, rel=0.2)


def test_the_probe_finds_a_transmitter_that_the_pilot_never_sees_on(monkeypatch):
    monkeypatch.setattr(pilot, "_SEARCHES", (1, 8))  # The longer searches would only take time.
    entry, warnings = outcome(shadowed(0.5, {"tx.duty_cycle": 1e-8}))
    assert (entry["reliable"], "A way to fail was missed" in warnings) == (False, True)
    assert entry["probability"] == pytest.approx(5e-9, rel=0.3)


def test_a_failure_that_cannot_happen_is_tried_twice_and_is_no_proof(monkeypatch):
    sizes, start = [], pilot.Pilot.__init__
    monkeypatch.setattr(pilot.Pilot, "__init__", lambda *a, **k: sizes.append(a[4]) or start(*a, **k))
    power = {"distribution": "uniform", "min": -30, "max": -17.56}  # 4 dB short of the threshold at most.

    entry, warnings = outcome(study(RARE | {"tx.power_dbm": power}))

    assert sizes == [2000, 8000]
    assert (entry["probability"], entry["reliable"]) == (0, False)
    assert entry["interval"][1] > 1e-4
    assert all(words in warnings for words in ("No failure was found", "least margin was 4 dB", "no proof of 0"))


def test_the_second_try_can_find_what_the_first_did_not(monkeypatch):
    monkeypatch.setattr(pilot, "_SEARCHES", (1,))
    scenario = prepare_for_method(shadowed(0.1, {"tx.duty_cycle": 8e-4, "simulation.seed": SEED}))
    first = pilot.Pilot(scenario, scenario.study.criteria["noise"], ["all"], 2000, Dice(SEED, "pilot"), None)
    assert (first.ending, planning.pilot_of(scenario, "noise")[0].ending) == (Ending.UNREACHED, Ending.REACHED)


def test_a_pilot_gives_up_under_one_in_a_trillion():
    entry, warnings = outcome(shadowed(1e-18))
    assert (entry["probability"], entry["reliable"]) == (0, False)
    assert "No failure was found" in warnings


def test_a_probability_near_the_farthest_draw_is_not_reliable():
    entry, warnings = outcome(shadowed(3e-11, {"simulation.precision": 0.3}))
    assert (entry["reliable"], "6.77 sigma" in warnings) == (False, True)
    assert entry["probability"] == pytest.approx(3e-11, rel=0.5)


@pytest.mark.parametrize(("low_db", "high_db"), [(SIGMA_DB * sigmas(3e-3), SIGMA_DB * sigmas(1e-3)), (-900, -14.39)])
def test_a_criterion_that_is_not_monotonic_is_sampled_plainly(plugins, low_db, high_db):
    window = {"model": "window", "low_db": low_db, "high_db": high_db}
    entry, warnings = outcome(shadowed(0.5, {"criteria.noise": window}))
    assert (entry["method"], entry["reliable"], "not monotonic" in warnings) == ("plain", False, True)
    assert entry["probability"] == pytest.approx(2e-3, rel=0.2)


def test_a_failing_pilot_event_outside_a_level_shows_it_too(plugins, monkeypatch):
    monkeypatch.setattr(pilot.Nearness, "is_monotonic", lambda *_: True)
    window = {"model": "window", "low_db": 14, "high_db": 200}
    monkeypatch.setattr(Window, "interfered", lambda _, x: (x.interference_dbm > -86) | (x.interference_dbm < -112))
    entry, warnings = outcome(shadowed(0.5, {"criteria.noise": window}))
    assert (entry["reliable"], "not monotonic" in warnings) == (False, True)
    assert entry["probability"] == pytest.approx(0.002555 + 0.008198, rel=0.2)


def test_a_plugin_with_its_own_random_numbers_is_sampled_plainly(plugins):
    entry, warnings = outcome(shadowed(2e-3, {"one.path": {"propagation": {"model": "own-dice"}}}))
    assert (entry["method"], entry["reliable"], "from its `draws`" in warnings) == ("plain", False, True)
    assert entry["probability"] == pytest.approx(2e-3, rel=0.2)


def test_a_criterion_keeps_its_own_key_named_method(plugins):
    named = {"criteria.noise": {"model": "named"}, "simulation.precision": 0.3}
    assert outcome(shadowed(0.5, named | PLAIN), events=100)[0]["method"] == "mine"
    entry, _ = outcome(shadowed(0.5, named))
    assert (entry["method"], entry["own_method"]) == ("rare", "mine")


def test_a_model_that_is_out_of_its_range_in_the_failures_alone_is_named():
    path = {"propagation": {"model": "extended-hata", "environment": "rural", "variations": False}}
    height = {"distribution": "rayleigh", "sigma": 35, "min": 30}
    changes = {"one.path": path, "one.placement.x_km": 10, "tx.height_m": height, "rx.height_m": 1.5}
    at_200_m = guardband.run(study(changes | {"tx.height_m": 205}), workers=1)["criteria.noise.ratio_db.mean"]
    _, warnings = outcome(study(RARE | changes | {"criteria.noise.threshold_db": at_200_m}))
    assert "In the failing events, interferers.one.path.propagation: higher_height_m is outside" in warnings


def test_a_mean_is_left_to_the_plain_events_or_refused_by_name():
    mean = {"criteria.mean": {"model": "fdp", "threshold_percent": 10}, "simulation.precision": 0.3}
    result = guardband.run(shadowed(1e-6, mean), workers=1)
    assert (result["criteria.mean.method"], result["criteria.noise.method"]) == ("plain", "rare")
    assert any(text.startswith("criteria.mean: The rare-event method does not cover") for text in result.warnings)
    with pytest.raises(InputError, match=r'(?s)simulation.method.*"mean" is a'):
        guardband.run(guardband.load(shadowed(1e-6, mean), {"criteria.noise": None}))


def test_events_that_are_too_large_to_hold_are_refused():
    crowd = {"model": "disc", "count": 200_000, "radius_km": 5}
    with pytest.raises(InputError, match=r"(?s)simulation.method.*values, most of all in interferers.one"):
        guardband.run(shadowed(1e-6, {"one.placement": crowd}))
    changes = RARE | {"criteria.all": {"model": "I/N", "threshold_db": 0}}
    with pytest.raises(InputError, match="over a million paths"):
        guardband.run(pair(NETWORK, TRANSMITTER | {"placement": crowd | {"count": 10_000}}, changes))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "0 of 100 000 counted events are interfered, so the run knows only that the probability is under 3.8e-05"),
        ({"criteria.noise.threshold_db": 20}, "lies between"),
        ({"criteria.noise.max_percent": 1e-5}, "Use --rare"),
        ({"expect": {"criteria.noise.probability": {"max": 1e-7}}}, "Use --rare"),
        ({"one.path.propagation.sigma_db": 0, "tx.duty_cycle": 1e-7, "criteria.noise.threshold_db": -6}, "Use --rare"),
    ],
)
def test_a_plain_run_with_few_failures_says_how_little_it_knows(changes, words):
    assert words in outcome(shadowed(1e-9, PLAIN | changes))[1]


@pytest.mark.parametrize(
    "changes",
    [
        {"criteria.noise.threshold_db": 17},
        {"criteria.noise.max_percent": 1},
        {"expect": {"criteria.noise.probability": {"max": 1e-3}}},
        {"one.path.propagation.sigma_db": 0},
        {"simulation.events": 100},
    ],
)
def test_it_is_quiet_where_the_run_knows_enough(changes):
    assert outcome(shadowed(1e-9, PLAIN | changes))[1] == ""

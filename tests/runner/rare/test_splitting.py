"""Small probabilities against exact answers and plain sampling."""

import math
import statistics
from statistics import NormalDist

import numpy as np
import pytest

import guardband
from guardband.runner.preparing import prepare_for_method
from guardband.runner.rare.states import Dice, PlainEvents, plain_states
from support.networks import NETWORK, TRANSMITTER, pair
from support.rare import ONE_IN_A_THOUSAND, RARE, SIGMA_DB, exact, rare_and_plain, shadowed, sigmas
from support.studies import EVERYTHING_RANDOM, group, study

COARSE = {"simulation.precision": 0.2}


def run(workspace, **keywords):
    return guardband.run(workspace, workers=1, **keywords)


def holds(entry, probability):
    """Say whether a figure is reliable and within twice its interval's reach, about four standard errors."""
    low, high = entry["interval"]
    return entry.get("reliable", True) and abs(math.log(entry["probability"] / probability)) < math.log(high / low)


@pytest.mark.parametrize("name", ["two-ways-to-fail", "fade-or-interferer", "rayleigh-power", "beams-and-channels"])
def test_a_study_with_an_exact_answer_meets_it(name):
    result = run(exact(name))
    (entry,) = result.criteria.values()
    assert (result.passed, result.warnings, entry["method"], entry["reliable"]) == (True, [], "rare", True)
    assert entry["interval"][1] <= 1.1 * entry["probability"]


def test_nine_in_ten_intervals_hold_the_exact_value():
    workspace = shadowed(1e-5, COARSE)
    entries = [run(workspace, seed=seed).criteria["noise"] for seed in range(20)]
    assert sum(entry["interval"][0] <= 1e-5 <= entry["interval"][1] for entry in entries) >= 18
    assert statistics.fmean(entry["probability"] for entry in entries) == pytest.approx(1e-5, rel=0.05)


@pytest.mark.parametrize("name", ONE_IN_A_THOUSAND)
def test_rare_and_plain_runs_agree_at_one_in_a_thousand(name):
    if name == "terrain":
        pytest.importorskip("rasterio")
    rare, _, errors = rare_and_plain(name, 50_000, 0.25)
    assert rare["criteria.noise.reliable"]
    assert rare["criteria.noise.splitting.levels"] >= 2
    assert abs(errors) < 3


_SERVED = NETWORK | {"sites": 1, "association": "best-server", "ue": {"indoor_probability": 0.3}}
_TIED = {
    "one.path.propagation.sigma_db": 5,
    "one.path.shadowing_correlation": 0.5,
    "one.placement": {"model": "disc", "count": 3, "radius_km": 2},
    "tx.duty_cycle": 0.5,
    "tx.power_dbm": {"distribution": "gaussian", "mean": 0, "std": 3, "shared": "load"},
}


@pytest.mark.parametrize(
    "workspace",
    [
        lambda: study(EVERYTHING_RANDOM),
        lambda: study(_TIED),
        lambda: pair(_SERVED, TRANSMITTER, {"criteria.all": {"model": "I/N", "threshold_db": 0}}),
        lambda: pair(
            _SERVED | {"direction": "tdd"}, TRANSMITTER, {"criteria.all": {"model": "I/N", "threshold_db": 0}}
        ),
        ONE_IN_A_THOUSAND["satellites"],
    ],
)
def test_a_state_gives_its_event_again_in_any_company(workspace):
    scenario = prepare_for_method(guardband.load(workspace(), RARE))
    events, rows = range(100, 300), np.arange(199, 0, -3)
    plain = PlainEvents(scenario, 7, events)
    again = plain_states(7, plain.streams, events, rows, Dice(1)).simulate(scenario)
    # A state is in single precision, which moves a satellite by some milliseconds of its orbit.
    for name, power_mw in plain.batch.total_mw.items():
        assert np.isclose(again.total_mw[name], power_mw[rows], rtol=0.05, atol=0).mean() > 0.98


def test_a_transmitter_that_is_seldom_on():
    assert holds(run(shadowed(1e-3, {"simulation.precision": 0.4, "tx.duty_cycle": 1e-3})).criteria["noise"], 1e-6)


def test_overload_alone_can_fail():
    threshold_dbm = -100 - 20 * math.log10(1.1) + SIGMA_DB * sigmas(1e-7)
    changes = {"rx.overload": {"threshold_dbm": threshold_dbm}, "one.frequency_mhz": 1100}
    changes["tx.emission_mask"] = [[0, 0, 1], [0.5, 0, 1], [0.5, -80, 1], [200, -80, 1]]
    assert holds(run(shadowed(1e-7, COARSE | changes)).criteria["noise"], 1e-7)


def test_the_strongest_of_two_groups_fails_twice_as_often_as_one():
    path = {"propagation": {"model": "free-space", "sigma_db": SIGMA_DB}}
    two = group(path=path, transmitter={"power_dbm": 92.44 - 100, "height_m": 10, "bandwidth_mhz": 1})
    changes = {"interferers.two": two, "criteria.noise.combine": "strongest"}
    assert holds(run(shadowed(1e-7, COARSE | changes)).criteria["noise"], 2e-7)


def test_a_flux_with_a_multiplier():
    # An isotropic antenna has 21.45 dB under 1 m² at 1 GHz, so −100 dBm is −108.55 dB(W/m²). Ten of them add 10 dB.
    flux = {"model": "pfd", "threshold_dbw_m2": -98.55 + SIGMA_DB * sigmas(1e-7)}
    changes = {"criteria": {"flux": flux}, "rx.flux_bandwidth_mhz": 1, "one.multiplier": 10}
    assert holds(run(shadowed(0.5, COARSE | changes)).criteria["flux"], 1e-7)


def test_a_common_failure_is_counted_plainly():
    rare = run(shadowed(0.4))
    plain = run(shadowed(0.4, {"simulation.method": "plain"}), events=rare.events)
    assert rare.criteria["noise"] | plain.criteria["noise"] == rare.criteria["noise"]


def test_the_signals_and_samples_are_those_of_the_plain_events():
    rare = run(shadowed(1e-6, COARSE), keep_samples=True)
    plain = run(shadowed(1e-6, {"simulation.method": "plain"}), events=rare.events, keep_samples=True)
    assert np.array_equal(rare.samples["unwanted_dbm"], plain.samples["unwanted_dbm"])
    assert rare.signals["unwanted_dbm"] == pytest.approx(plain.signals["unwanted_dbm"])


@pytest.mark.parametrize(("max_percent", "exceeded"), [(1e-4, False), (1e-6, True)])
def test_a_limit_is_decided_and_has_no_headroom_from_the_plain_events(max_percent, exceeded):
    entry = run(shadowed(1e-7, COARSE | {"criteria.noise.max_percent": max_percent})).criteria["noise"]
    assert (entry["exceeded"], entry["decided"]) == (exceeded, True)
    assert [name for name, value in entry["headroom_db"].items() if value is None] != []


def _curve(rows, changes=None):
    return shadowed(0.5, {"criteria.noise": {"model": "I/N", "limit": rows}} | (changes or {}))


@pytest.mark.parametrize("room_db", [1, -2])
def test_the_far_points_of_a_limit_curve(room_db):
    shares = {0.2: 5, 1e-4: 4, 1e-8: room_db}
    rows = [[SIGMA_DB * sigmas(share) + room, 100 * (1 - share)] for share, room in shares.items()]
    result = run(_curve(rows))
    entry = result.criteria["noise"]

    assert (entry["resolved"], entry["exceeded"], entry["reliable"], result.warnings) == (True, room_db < 0, True, [])
    assert entry["margin_db"] == pytest.approx(room_db, abs=0.15)
    assert entry["interval"][0] < room_db < entry["interval"][1] < entry["interval"][0] + 0.6
    assert [point["margin_db"] for point in entry["points"]] == pytest.approx(list(shares.values()), abs=0.2)
    for point in entry["points"]:
        assert holds(point, NormalDist().cdf(-point["level"] / SIGMA_DB))


def test_a_level_that_may_never_be_exceeded_is_looked_for_far_out():
    rows = [[10, 90], [SIGMA_DB * sigmas(3e-7), 100]]
    assert run(_curve(rows))["criteria.noise.exceeded"]
    assert not run(_curve(rows, {"simulation.method": "plain"}))["criteria.noise.exceeded"]

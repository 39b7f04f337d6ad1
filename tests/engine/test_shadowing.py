"""Shadowing that paths have in common."""

import attrs
import numpy as np
import pytest

import guardband
from guardband import Draws, InputError
from guardband.engine.block import simulate_block, simulate_piece
from guardband.engine.scenario import prepare
from guardband.engine.tuning import Tunings
from support.studies import group, simulate, study

EVENTS = 20_000
CLOSE = 0.03  # Four standard errors of a correlation over so many events.
SHADOWED = {"model": "free-space", "sigma_db": 8}
LINK = {"victim.transmitter": {"power_dbm": 30, "height_m": 10}, "victim.link": {"x_km": 1, "propagation": SHADOWED}}
RING = {"model": "disc", "radius_km": 2, "protection_distance_km": 1, "count": 2}
BESIDE = {"model": "co-located", "with": "one", "share_shadowing": True}


def path(correlation, **keys):
    return {"propagation": SHADOWED | keys, "shadowing_correlation": correlation}


def network(direction):
    keys = {"frequency_mhz": 1000, "bandwidth_mhz": 10, "intersite_distance_km": 0.5, "sites": 1, "ues_per_sector": 2}
    return {"system": "imt", "direction": direction, **keys}


def block_of(changes, events=EVENTS):
    return simulate_block(prepare(study(changes)), Draws.seeded(1, (events, 1)), Tunings())


def deviates(block, name):
    """Return the normal draws of a group's paths, on the axes (event, receiver, transmitter)."""
    coupling = block.groups[name].arrival.coupling
    return (coupling.path_loss_db - coupling.loss.median_db) / coupling.loss.sigma_db


def correlation(first, second):
    return np.corrcoef(first, second)[0, 1]


def test_two_paths_have_the_root_of_the_product_of_their_keys():
    changes = LINK | {"victim.link.shadowing_correlation": 0.5, "one.path": path(0.9), "one.placement": RING}
    block = block_of(changes | {"interferers.two": group(path=path(0.4)), "interferers.three": group(path=path(0))})

    first, second = deviates(block, "one")[:, 0].T
    two, three = (deviates(block, name)[:, 0, 0] for name in ("two", "three"))
    link = -block.receivers.terms_db["path variation"][:, 0] / 8

    found = [correlation(first, other) for other in (second, two, link, three)]
    assert found == pytest.approx([0.9, np.sqrt(0.9 * 0.4), np.sqrt(0.9 * 0.5), 0], abs=CLOSE)
    assert [first.std(), two.std(), link.std()] == pytest.approx([1, 1, 1], abs=CLOSE)


def test_full_correlation_leaves_c_over_i_steady():
    samples = simulate(LINK | {"victim.link.shadowing_correlation": 1, "one.path": path(1)}).samples

    assert samples["wanted_dbm"].std() > 3
    assert samples["wanted_dbm"] - samples["unwanted_dbm"] == pytest.approx(30, abs=1e-3)


@pytest.mark.filterwarnings("ignore::guardband.GuardbandWarning")
@pytest.mark.parametrize(
    ("victim", "interferer", "at_one_receiver", "from_one_transmitter"),
    [
        ("downlink", None, 0.6, 0),
        ("uplink", None, 0, 0.6),
        ("downlink", "downlink", 0.6, 0),
        ("uplink", "uplink", 0, 0.6),
        ("uplink", "downlink", 0.6, 0),
    ],
)
def test_the_common_draw_belongs_to_the_end_that_is_no_base_station(
    victim, interferer, at_one_receiver, from_one_transmitter
):
    changes = {"victim": network(victim), "one.path": path(0.6), "one.placement": RING}
    if interferer:
        placed = {"placement": {"model": "fixed", "x_km": 2}, "path": path(0.6)}
        changes = {"victim": network(victim), "interferers.one": network(interferer) | placed}

    drawn = deviates(block_of(changes, 5000), "one")

    found = correlation(drawn[:, 0, 0], drawn[:, 0, -1]), correlation(drawn[:, 0, 0], drawn[:, -1, 0])
    assert found == pytest.approx((at_one_receiver, from_one_transmitter), abs=2 * CLOSE)


@pytest.mark.filterwarnings("ignore::guardband.GuardbandWarning")
@pytest.mark.parametrize("direction", ["downlink", "uplink"])
def test_an_event_in_pieces_has_the_draws_of_the_whole(direction):
    changes = {"victim": network(direction), "one.path": path(0.6), "one.placement": RING}
    scenario = prepare(study(changes | {"interferers.two": group(placement=BESIDE, path=path(0))}))
    draws = Draws.seeded(1, (1, 1), 7)

    whole = simulate_block(scenario, draws, Tunings())
    piece, _ = simulate_piece(attrs.evolve(scenario, piece_receivers=2), draws, 4)

    for name in ("one", "two"):
        assert np.abs(deviates(piece, name) - deviates(whole, name)[:, 4:]).max() < 1e-5


def test_a_transmitter_takes_the_draw_of_the_one_beside_it_and_keeps_its_own_sigma():
    two = group(placement=BESIDE, path=path(0, sigma_db=3))
    three = group(placement=BESIDE | {"with": "two"}, path=path(0))
    apart = group(placement=BESIDE | {"share_shadowing": False}, path=path(0))
    groups = {"interferers.two": two, "interferers.three": three, "interferers.apart": apart}

    block = block_of({"one.path": path(0.5), "one.placement": RING, **groups})

    for name in ("two", "three"):
        assert np.abs(deviates(block, name) - deviates(block, "one")).max() < 1e-4
    assert abs(correlation(deviates(block, "apart").ravel(), deviates(block, "one").ravel())) < CLOSE


def test_the_loss_at_the_victims_frequency_has_the_same_draws():
    fading = {"distribution": "uniform", "min": 0, "max": 9}
    changes = {"one.frequency_mhz": 500, "one.path": path(0.5, fading_db=fading) | {"unwanted_loss_at": "victim"}}

    arrival = block_of(changes, 50).groups["one"].arrival

    assert arrival.unwanted_coupling.path_loss_db - arrival.coupling.path_loss_db == pytest.approx(6.0206, abs=1e-3)


def test_the_ranges_of_by_distance_are_correlated_with_each_other():
    ranges = [{"up_to_km": 1.5, "propagation": SHADOWED}, {"propagation": SHADOWED | {"sigma_db": 4}}]
    stepped = {"propagation": {"model": "by-distance", "ranges": ranges}, "shadowing_correlation": 0.7}

    drawn = deviates(block_of({"one.path": stepped, "one.placement": RING}), "one")

    assert correlation(*drawn[:, 0].T) == pytest.approx(0.7, abs=CLOSE)


def test_a_model_that_varies_in_another_way_refuses():
    weather = {"model": "p452", "time_percent": {"distribution": "uniform", "min": 0, "max": 100}}

    with pytest.raises(InputError, match="They vary by time_percent"):
        simulate({"one.path": {"propagation": weather, "shadowing_correlation": 0.5}})


@pytest.mark.parametrize("keys", [{"sigma_db": 0}, {"variations": False}])
def test_paths_that_do_not_vary_are_warned_of(keys):
    (warning,) = simulate({"one.path": path(0.5, **keys), "one.placement": RING}).warnings

    assert "these paths have none" in warning


@pytest.mark.parametrize("key", ["victim.link.shadowing_correlation", "one.path.shadowing_correlation"])
def test_a_correlation_on_one_path_alone_is_warned_of(key):
    (warning,) = study(LINK | {"one.path": path(0), key: 0.5}).warnings

    assert f"{key}: It has no effect" in warning


def test_a_correlation_beside_a_shared_draw_is_warned_of():
    (warning,) = study({"interferers.two": group(placement=BESIDE, path=path(0.5))}).warnings

    assert warning.startswith("interferers.two.path.shadowing_correlation: It has no effect")


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"one.link": {"x_km": 1, "shadowing_correlation": 0.5}}, "one.link.shadowing_correlation"),
        ({"interferers.two": network("uplink") | {"placement": BESIDE, "path": path(0)}}, "two.placement.share_sh"),
    ],
)
def test_paths_that_cannot_be_tied_are_refused(changes, key):
    with pytest.raises(InputError, match=key):
        simulate(changes)


def test_the_closed_form_probabilities_of_intermod_say_that_they_leave_it_out():
    changes = {"rx.intermodulation": {"model": "response", "response_db": 60}, "rx.sensitivity_dbm": -90}
    changes |= {"one.frequency_mhz": 1005, "one.path": path(0.5), "interferers.two": group(frequency_mhz=1010)}

    warnings = guardband.intermod(study(changes))["warnings"]

    assert any("one.path.shadowing_correlation: These probabilities take" in warning for warning in warnings)

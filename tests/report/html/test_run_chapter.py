"""The page of a run: what it holds, what it rests on, and the studies at its edges."""

import math

import attrs
import numpy as np
import pytest

import guardband
from guardband.core.wording import percent
from guardband.kernel.registry import Registry, registry
from guardband.report.plots import convergence, replay
from guardband.report.plots import distributions as distribution_plots
from guardband.report.plots import group_shares as shares
from guardband.report.plots import spectra as spectrum_plots
from guardband.report.plots.distributions import Steps
from guardband.report.plots.replay import Replay
from guardband.results.statistics.histogram import Histogram
from support.pages import Page
from support.studies import BASE, EVERYTHING_RANDOM, PATH_LOSS_DB, group, study

# I/N is uniform from 0 to 10 dB.
UNIFORM = {"tx.power_dbm": {"distribution": "uniform", "min": PATH_LOSS_DB - 100, "max": PATH_LOSS_DB - 90}}
HOSTILE = r'_<script>alert("a")</script> $\x$ 雷达 &amp;'


def page_of(folder, workspace, result=None):
    guardband.write_report(folder / "page.html", result or guardband.run(workspace, workers=1), workspace)
    return Page.read(folder / "page.html")


@pytest.fixture
def drawn(monkeypatch):
    """Have the functions that draw return their axes and their caption."""
    for module in (convergence, distribution_plots, spectrum_plots):
        monkeypatch.setattr(module, "captioned", lambda figure, _, *words: (figure.axes[0], " ".join(words)))


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    names = {"title": HOSTILE, "description": HOSTILE, "criteria": {HOSTILE: {"model": "I/N", "threshold_db": -6}}}
    groups = {"interferers": {"one": group(), HOSTILE: group(frequency_mhz=1001)}}
    workspace = study(
        names
        | groups
        | EVERYTHING_RANDOM
        | {"expect": {"events": {"max": 1}}, "tx.emission_mask": [[0, 0, 1], [1, -40, 1]]}
    )
    result = guardband.run(workspace, workers=1)
    return page_of(tmp_path_factory.mktemp("full"), workspace, result), result


def test_the_page_holds_every_part(full):
    page, result = full
    assert page.texts["h2"] == [
        *("Description", "Verdicts", "Main parameters", "Plan view", "Criteria", "Warnings", "References", "Annexes")
    ]
    assert page.texts["summary"] == [
        *("Inputs", "Provenance", "Regression checks", "Signals", "Spectrum", "Each group's share", "Convergence"),
        "Inside the systems",
    ]
    assert not any("open" in attributes for tag, attributes in page.tags if tag == "details")
    low, high = result["criteria.carrier.interval"]
    assert f"{100 * result['criteria.carrier.probability']:.2f}% {low:.2%} to {high:.2%} - No limit set" in page.text
    assert "Events changed at most 1 1000" in page.texts["tr"] and "1 of 1 figure changed" in page.texts["section"][1]
    assert "Propagation model free-space Rec. ITU-R P.525-4" in page.texts["tr"]
    assert "response_db = 60.0" in page.texts["details"][0]
    assert result["provenance.workspace_sha256"] in page.text
    assert all(" ".join(warning.split()) in page.text for warning in result.warnings)
    assert {"wanted", "unwanted", "blocking", "intermodulation"} < set(page.figures["Signals at the victim's receiver"])
    spectrum = page.figures['Emission of "one" against the victim']
    assert {"victim's band", "emission mask", "emission floor", "blocking response"} < set(spectrum)
    assert all("1 000 events" in caption for caption in page.texts["figcaption"])


def test_the_page_needs_nothing_else_and_keeps_text_as_text(full):
    page, _ = full
    assert not {tag for tag, _ in page.tags} & {"script", "link", "iframe", "object"}
    links = [value for _, attributes in page.tags for name, value in attributes.items() if name in ("href", "src")]
    anchors = {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}
    assert all(link in anchors or link.startswith("data:") for link in links)
    assert page.texts["title"] == page.texts["h1"] == [HOSTILE]
    for title in ("Unwanted signal of each group", "Sample positions", "Shares by mechanism"):
        assert any(text.startswith("_<script>") and text.endswith("&amp;") for text in page.figures[title])
    assert r"_<script>alert…$\x$ 雷达 &amp;" in page.figures["Sample positions"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"simulation.events": 1}, "From the run's one event"),
        ({"one.frequency_mhz": 1100}, "nothing to share out"),
        ({"victim.wanted_dbm": -120, "rx.sensitivity_dbm": -90}, "since nothing counts in all 10 events"),
        ({"criteria": {}, "one.path.rejection_db": 30}, "no criterion"),
    ],
)
def test_a_study_with_little_to_draw_says_so(tmp_path, changes, words):
    page = page_of(tmp_path, study(changes))
    assert words in page.text and "nan" not in page.text.replace("Provenance", "")


def test_fifty_groups_are_all_listed_and_the_strongest_drawn(tmp_path):
    groups = {f"g{n}": group(placement={"model": "fixed", "x_km": 51 - n}) for n in range(1, 51)}
    page = page_of(tmp_path, study({"interferers": groups, "criteria": {}}))
    # In free space a share goes as 1/d², and Σ1/d² to 50 km is 1.6251.
    assert "g50 1 61.5%" in page.texts["tr"] and "g1 1 <0.1%" in page.texts["tr"]
    assert {"g50", "g43"} == {"g50", "g43", "g42"} & set(page.figures["Unwanted signal of each group"])
    assert "(39 others)" in page.figures["Shares by mechanism"]


def test_the_replay_of_a_crowded_study_is_short():
    crowded = Replay(study({"one.placement": {"model": "disc", "radius_km": 5, "count": 100_000}}), 10**9)
    assert 10 <= crowded.events <= 50 and crowded.snapshot.events == 1
    assert crowded.basis(50) == "the first 50 of 1 000 000 000 events"


def test_the_replay_is_of_the_runs_own_events():
    workspace = study(EVERYTHING_RANDOM)
    result, again = guardband.run(workspace, workers=1, keep_samples=True), Replay(workspace, 1000)
    assert np.array_equal(again.batch.wanted_dbm[:, 0], result.samples["wanted_dbm"])
    assert np.array_equal(again.snapshot.receivers.wanted_dbm[:, 0], result.samples["wanted_dbm"][:300])
    for tally in again.trail(result._trail):
        assert tally.counts["carrier"].interfered == result.samples["criteria.carrier.interfered"][: tally.events].sum()


def test_thinned_steps_keep_the_jumps_and_the_tails():
    samples = np.r_[np.full(1000, -np.inf), np.linspace(0, 40, 4001), np.full(4998, 20.0), 90]
    steps = Steps.of_summary(Histogram.of(samples))
    assert len(steps.values) < 1500 and (steps.below[0], steps.total) == (1000, 10_000)
    assert {19.99, 20, 40, 90} < set(steps.values.tolist())
    assert steps.below[1:].tolist() == [np.count_nonzero(samples <= value + 1e-9) for value in steps.values[1:]]


@pytest.mark.parametrize(("model", "threshold_db", "side"), [("I/N", 8, "above"), ("C/I", 12, "below")])
def test_a_ratio_crosses_its_threshold_at_the_probability(drawn, model, threshold_db, side):
    criteria = {"criteria.noise": {"model": model, "threshold_db": threshold_db}, "victim.wanted_dbm": -80}
    workspace = study(UNIFORM | criteria | {"simulation.events": 20_000})
    verdict = guardband.run(workspace, workers=1)._typed().criteria["noise"]
    panel, _ = distribution_plots.criterion_picture(verdict, "noise", Replay(workspace, 20_000))
    ratio_db, worse = panel.lines[0].get_data()
    assert worse[np.abs(ratio_db - threshold_db).argmin()] == pytest.approx(20, abs=1.2)  # Four standard errors.
    assert panel.get_ylabel() == f"Counted events {side} (%)"
    shade = panel.patches[0]
    assert (shade.get_x(), math.copysign(1, shade.get_width())) == (threshold_db, 1 if side == "above" else -1)


def test_convergence_covers_the_whole_run_or_shows_its_gap(drawn, monkeypatch):
    monkeypatch.setattr(replay, "MOST_SAMPLES", 70_000)
    workspace = study(UNIFORM | {"criteria.noise.threshold_db": 8, "simulation.events": 400_000})
    result, again = guardband.run(workspace, workers=1), Replay(workspace, 400_000)

    ((panel, caption),) = convergence.convergence_pictures(result._typed().criteria, again, result._trail)
    events, level = panel.lines[0].get_data()
    assert np.isfinite(level).all() and caption == "The curve covers all 400 000 events."
    assert (events[-1], level[-1]) == (400_000, pytest.approx(100 * result["criteria.noise.probability"]))

    ((panel, caption),) = convergence.convergence_pictures(result._typed().criteria, again, ())
    assert np.isnan(panel.lines[0].get_ydata()[-2]) and "from 70 000 to 400 000 events" in caption


def test_the_masks_stand_at_their_frequencies(drawn):
    masks = {
        "one.frequency_mhz": {"distribution": "choice", "values": [1009, 1003]},
        "tx.emission_mask": [[0, 0, 1], [0.5, 0, 1], [1, -40, 0.1], [20, -40, 0.1]],
        "rx.blocking": {"mode": "attenuation", "mask": [[0, 0], [10, 100]], "average": True},
    }
    panel, caption = spectrum_plots.spectrum_picture("one", Replay(study(masks), 100))
    emission, blocking = (line.get_data() for line in panel.lines[:2])
    assert np.interp([1001.5, 1003], *emission) == pytest.approx([-30, 0])
    assert np.interp([998, 1003], *blocking) == pytest.approx([-20, -30], abs=0.01)
    assert "nearest pair" in caption


def test_shares_among_failures_follow_the_criterions_mechanisms():
    blocked = {"interferers.two": group(frequency_mhz=1010), "rx.blocking": {"mode": "attenuation", "mask": 0}}
    again = Replay(study(blocked | {"rx.blocking.average": True}), 10)
    everything, events = shares.mean_shares(again, again.judge.counted)
    assert (everything["one", "unwanted"], events) == (pytest.approx(1.01**2 / (1 + 1.01**2), abs=1e-4), 10)
    assert shares.mean_shares(again, again.judge.counted, ["blocking"])[0]["two", "blocking"] == 1


@attrs.frozen
class Hubs(guardband.System):
    """Six receivers that are served by two hubs. One is idle."""

    def receivers(self, draws):
        each = draws.widened(6)
        position = guardband.Vector(each.uniform("x"), each.uniform("y"))
        return guardband.Receivers(
            count=6,
            stations=guardband.Stations(position=position, height_m=2.0, antenna=study().victim.receiver.antenna),
            frequency_mhz=1000.0,
            active=np.arange(6)[None] > 0,
            partners=guardband.Vector(np.arange(6)[None] % 2 * 1.0, 0.5),
            front_end=guardband.FrontEnd(1.0),
            noise_dbm=-100.0,
            statistics={"delay_ms": each.uniform("a"), "worst_delay_ms": each.uniform("a") + 1},
        )


@attrs.frozen
class Loud(guardband.Criterion):
    """A criterion with no ratio."""

    def interfered(self, levels):
        return levels.interference_dbm > -90


def test_a_system_and_a_criterion_of_another_package(tmp_path, monkeypatch):
    monkeypatch.setattr(registry(), "__dict__", vars(Registry()))
    guardband.register("hubs", Hubs)
    guardband.register("loud", Loud)
    tables = {"victim": {"system": "hubs"}, "criteria": {"loud": {"model": "loud"}}}
    workspace = guardband.load(BASE | tables)
    page = page_of(tmp_path, workspace)
    assert {"idle", "own link", "victim's transmitters"} < set(page.figures["The victim's network"])
    assert {"Delay (ms)", "delay", "worst delay"} < set(page.figures["Delay in the victim"])
    assert "From 60 samples in all 10 events" in page.caption("Delay in the victim")
    assert '"loud" has no figure here' in page.text and 'Convergence of "loud"' in page.figures


def test_a_mobile_network_shows_its_layout_its_sinr_and_its_loss(tmp_path):
    network = {"system": "imt", "direction": "downlink", "frequency_mhz": 1000, "bandwidth_mhz": 10}
    network |= {"intersite_distance_km": 0.5, "bs": {"power_dbm": 40}}
    criteria = {"capacity": {"model": "throughput-loss", "threshold_percent": 0}}
    workspace = guardband.load(BASE | {"victim": network, "criteria": criteria})
    result = guardband.run(workspace, workers=1)
    page = page_of(tmp_path, workspace, result)
    assert f"throughput-loss {percent(result['criteria.capacity.loss_percent'] / 100)}" in page.texts["tr"][1]
    assert page.texts["tr"][1].endswith("≤ 0% Exceeded")
    assert {"own link", "victim's transmitters"} < set(page.figures["The victim's network"])
    assert {"SINR (dB)", "SINR", "SINR with interference"} < set(page.figures["SINR in the victim"])
    assert {"Throughput (bit/s/Hz)", "limit, at a loss of 0%"} < set(page.figures['Criterion "capacity"'])
    assert "Loss (%)" in page.figures['Convergence of "capacity"']


def test_an_incomplete_run_says_so_first(tmp_path):
    workspace = study({"criteria": {}, "simulation.events": 500})
    document = guardband.run(workspace, events=20).to_dict()
    document |= {"complete": False, "provenance": guardband.run(workspace).provenance}
    page = page_of(tmp_path, workspace, document)
    assert "Verdicts Incomplete: the run was interrupted after 20 of 500 events" in page.text


def test_a_stored_result_gives_the_same_page_and_another_workspace_is_refused(tmp_path):
    workspace = study(UNIFORM | {"criteria": {}})
    result = guardband.run(workspace, events=50, seed=4, out=tmp_path / "out")
    guardband.write_report(tmp_path / "a.html", result, workspace)
    guardband.write_report(tmp_path / "b.html", guardband.load_result(tmp_path / "out"), workspace)
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()

    with pytest.raises(guardband.InputError, match="not that of this workspace"):
        guardband.write_report(tmp_path / "c.html", result, study({"criteria": {}}))
    with pytest.raises(guardband.InputError, match="cannot be made"):
        guardband.write_report(tmp_path / "c.html", {"title": ""}, workspace)
    assert not (tmp_path / "c.html").exists()

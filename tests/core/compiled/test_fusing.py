"""A fused formula gives NumPy's values, whether or not it can be compiled."""

import pickle

import attrs
import cloudpickle
import numpy as np
import pytest

import guardband
from guardband import fused
from guardband.core.compiled import fusing, machine_code
from guardband.radio.geometry import angles
from support.reference import ROOT

ODD = [0.0, -0.0, np.nan, np.inf, -np.inf, 0.5, 1.5, -2.5, 1e-42, 3e38]


def values(seed, shape, dtype=np.float32):
    random = np.random.default_rng(seed)
    numbers = np.where(random.random(shape) < 0.3, random.choice(ODD, shape), random.normal(0, 10, shape))
    return numbers > 0 if dtype is bool else numbers.astype(dtype)


def agrees(formula, *calls):
    """Call a formula with each set of arguments. The first call of a kind is NumPy's, so give each kind twice."""
    quick = fused(formula)
    for arguments in calls:
        with np.errstate(all="ignore"):
            np.testing.assert_array_equal(quick(*arguments), formula(*arguments), strict=True)


def in_place(x, y):
    result = x * 2
    result += y
    result **= 2
    return np.sqrt(result, out=result).clip(1, 9, out=result)


FORMULAS = [
    lambda x, y: (x * y + 0.1) / (y - 3) - np.square(x),
    lambda x, y: np.sqrt(np.abs(-x)) + np.floor(y) * np.rint(x),
    lambda x, y: np.minimum(x, y) + np.maximum(y, 0.3),
    lambda x, y: np.maximum(x, y).clip(-1, 7.1),
    lambda x, y: np.clip(x, y, 4),
    lambda x, y: np.copysign(x + 1, y),
    lambda x, y: np.where((x < y) | (x >= 2) & ~(y <= 0.1), x, 0.1),
    lambda x, y: np.where(y, 1, x) * (x == y) + (x != y) * np.float32(2) + np.isnan(x),
    lambda x, y: (x > y) & True,
    lambda x, y: (np.float32(0.1) > x) * y,
    lambda x, y: x.astype(np.float32) * y.astype(np.float64) * np.float64(0.1),
    lambda x, y: np.exp(np.log(x * x) * 0.3 - np.cos(y)) + np.arctan2(y, x + 0.0) + x**0.5,
    lambda x, y: np.floor(x.clip(-9, 9)).astype(np.int32) * y,
    in_place,
]


@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize("types", [(np.float32, np.float32), (np.float32, np.float64), (np.float64, bool)], ids=str)
def test_each_operation_gives_the_values_and_the_type_of_numpy(compiled, formula, types):
    agrees(formula, *([values((size, k), size, dtype) for k, dtype in enumerate(types)] for size in (16, 17, 31, 999)))

    assert len(compiled) == 1
    assert None not in compiled.values()


@pytest.mark.parametrize("shapes", [[(9, 1, 7), (9, 1, 1)], [(9, 4, 1), (9, 1, 7)], [(7,), (9, 7)], [(1, 1), (40,)]])
def test_each_result_keeps_the_shape_that_numpy_gives_it(compiled, shapes):
    formula = fused(lambda x, y: (x * 2, y + 1, x * 2 - np.sin(y + 1)))
    for seed in range(2):
        x, y = (values((seed, k), shape).clip(-9, 9) for k, shape in enumerate(shapes))
        for own, numpys in zip(formula(x, y), formula.__wrapped__(x, y), strict=True):
            np.testing.assert_array_equal(own, numpys, strict=True)

    assert len(compiled) == 1
    assert None not in compiled.values()


def test_numbers_that_compare_equal_are_told_apart(compiled):
    x = values(1, 40)
    numbers = [0.0, -0.0, 0.5, np.float32(0.5), np.float64(0.5), 2]

    agrees(lambda x, k: np.copysign(x, k) * 0.1 + k if k != 2 else -x, *[(x, k) for k in numbers * 2])

    assert len(compiled) == len(numbers)


@attrs.frozen
class Slope(guardband.Settings):
    """Two of these are equal whatever their slopes, as models with one file name may be."""

    db_per_km: float = attrs.field(eq=False)

    @fused
    def loss_db(self, distance_km):
        return distance_km * self.db_per_km + 1


def test_each_model_keeps_its_own_fields(compiled):
    distance_km = np.arange(40.0)
    for db_per_km in range(300):
        model = Slope(db_per_km)
        assert [model.loss_db(distance_km)[2] for _ in range(2)] == [2 * db_per_km + 1] * 2

    assert 0 < len(compiled) < 300


TABLE = np.arange(40.0)


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: x - x.mean(),
        lambda x: x / len(x),
        lambda x: x * x.size,
        lambda x: x if (x > 5).any() else -x,
        lambda x: np.cumsum(x),
        lambda x: np.add.accumulate(x),
        lambda x: x[::-1] * 2,
        lambda x: x * TABLE,
        lambda x: np.interp(x, TABLE, TABLE * 2),
        lambda x: np.add(x, 1, dtype=np.float32),
        lambda x: x * (2 if isinstance(x, np.ndarray) else 3),
        lambda x: 1.0,
        lambda x: x + {np.ndarray: 1}[type(x)],
    ],
)
def test_what_cannot_be_compiled_runs_as_it_is_written(compiled, formula):
    agrees(formula, [TABLE / 10], [TABLE * 2])

    assert list(compiled.values()) == [None]


@pytest.mark.parametrize(
    "x", [TABLE[::2], np.ma.masked_less(TABLE, 3), np.ones((8, 5), order="F"), np.ones((0, 40)), list(TABLE), 2.0]
)
def test_other_kinds_of_array_are_left_to_numpy(compiled, x):
    agrees(lambda x: np.multiply(x, 2) + 1, [x], [x])

    assert not compiled


def test_a_formula_that_changes_its_argument_still_does(compiled):
    double = fused(lambda x: np.multiply(x, 2, out=x))
    x = np.ones(40)

    for _ in range(3):
        double(x)

    assert set(x) == {8}


def test_a_script_can_send_its_formula_to_a_worker(compiled):
    formula = fused(lambda x: x * 2 + 1)
    formula(TABLE)

    assert pickle.loads(cloudpickle.dumps(formula))(TABLE)[3] == 7


def test_the_arctangent_for_processors_without_avx_512_is_compiled_too(compiled):
    agrees(angles._rational_arctan2_deg.__wrapped__, *([values((n, k), 99) for k in range(2)] for n in range(3)))

    assert None not in compiled.values()


STUDIES = [
    "tests/scenarios/dense-handsets.toml",
    "tests/scenarios/directional-antennas.toml",
    "tests/scenarios/closest-interferer.toml",
    "workspaces/adjacent-5g-networks.toml",
]


@pytest.mark.parametrize("study", STUDIES)
def test_every_formula_of_a_study_is_compiled_and_the_result_is_the_same(compiled, monkeypatch, study):
    workspace = guardband.load(ROOT / study, {"expect": {}})
    events = 400 if "5g" in study else 140_000
    proven, prove = [], fusing._proven
    monkeypatch.setattr(fusing, "_proven", lambda *given: proven.append((given[0], prove(*given))) or proven[-1][1])
    with_it = guardband.run(workspace, events=events, workers=1).to_dict()
    monkeypatch.setattr(machine_code, "WORTH_NS", np.inf)

    assert guardband.run(workspace, events=events, workers=1).to_dict() == with_it
    assert len(proven) > 3
    assert [formula.__qualname__ for formula, program in proven if program is None] == []


def test_a_number_that_a_script_changes_between_runs_is_read_again(compiled, fresh_registry):
    wall_db = 0

    @fused
    def loss_db(distance_km):
        return 100 + distance_km + wall_db

    @attrs.frozen
    class Walled(guardband.PropagationModel):
        def median_loss_db(self, paths):
            return loss_db(paths.distance_km)

    def mean_dbm():
        return guardband.run(workspace, events=20_000, workers=1)["signals.unwanted_dbm.mean"]

    guardband.register("walled", Walled)
    path = {"interferers.handsets.path.propagation": {"model": "walled"}}
    workspace = guardband.load(ROOT / STUDIES[0], {"expect": {}} | path)
    before_dbm = mean_dbm()
    wall_db = 10

    assert mean_dbm() == pytest.approx(before_dbm - 10)

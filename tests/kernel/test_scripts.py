"""A class from a script or a notebook runs without a package, in real processes."""

import json
import re
import subprocess
import sys

import attrs
import numpy as np
import pytest

import guardband
from guardband.kernel.registry import registry
from support.reference import SHARED
from support.studies import BASE, simulate

PRELUDE = f"""
import functools, json, os
import attrs, numpy as np, guardband

def outcome(model, workers):
    changes = {{
        "interferers.one.path.propagation": model,
        "interferers.one.placement": {{"model": "disc", "radius_km": 9, "count": 3}},
    }}
    result = guardband.run(guardband.load({BASE!r}, changes), events=150_000, workers=workers)
    return {{key: result[key] for key in ("signals", "criteria", "warnings")}}
"""

# No `if __name__` guard: a worker must not run the script again.
SCRIPT = """
print("started")

@functools.lru_cache(maxsize=4)
def doubled(value):
    return 2 * value

@attrs.frozen
class Slotted(guardband.PropagationModel):
    excess_db: guardband.Quantity = 0.0

    @functools.cached_property
    def base_db(self):
        return doubled(50)

    def median_loss_db(self, paths):
        open(f"{os.getpid()}.pid", "w").close()
        return self.base_db + 20 * np.log10(paths.distance_km) + paths.draw("excess_db", self.excess_db)

    def valid_range(self):
        return {"distance_km": (1, 5)}

class Plain(guardband.PropagationModel):
    additive = True

    @functools.cached_property
    def loss_db(self):
        return 3.0

    def median_loss_db(self, paths):
        return self.loss_db

guardband.register("my-model", Slotted)
guardband.register("my-wall", Plain)
excess_db = {"distribution": "uniform", "min": 0, "max": 6}
model = {"model": "my-model", "excess_db": excess_db, "extra": [{"model": "my-wall"}]}
print(json.dumps([outcome(model, 1), outcome(model, 3)]))
"""


def python(*arguments, cwd, **keywords):
    process = subprocess.run(
        [sys.executable, *arguments], cwd=cwd, capture_output=True, encoding="utf-8", timeout=120, **keywords
    )
    assert process.returncode == 0, process.stderr
    return process


@pytest.mark.parametrize("source", ["file", "prompt"])
def test_a_registered_class_gives_the_same_result_on_several_workers(tmp_path, source):
    (tmp_path / "script.py").write_text(PRELUDE + SCRIPT)

    # Code from standard input has no file, like a notebook's.
    process = python("script.py" if source == "file" else "-", cwd=tmp_path, input=PRELUDE + SCRIPT)

    alone, shared = json.loads(process.stdout.splitlines()[-1])
    assert shared == alone
    assert (process.stdout + process.stderr).count("started") == 1
    assert len(list(tmp_path.glob("*.pid"))) > 1
    assert any("outside the range of my-model" in warning for warning in shared["warnings"])


TWO_RAY = """
@attrs.frozen
class TwoRay(guardband.PropagationModel):
    excess_db: float = 0.0

    def median_loss_db(self, paths):
        return 40 * np.log10(paths.distance_km) + self.excess_db

@guardband.hookimpl
def guardband_propagation_models():
    return {"two-ray": TwoRay}
"""


def examples_of(page):
    if not (SHARED / page).exists():
        pytest.skip(f"The reference file {page} is not beside this checkout.")
    text = (SHARED / page).read_text(encoding="utf-8")
    return re.findall(r"```python\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize("form", ["script", "package"])
def test_the_examples_of_the_design_run(tmp_path, install, form):
    model, test = examples_of("style.md")
    imports = "import attrs, numpy as np, guardband\n"
    if form == "script":
        head = f"{model}\n{TWO_RAY}\nguardband.register('cluttered-free-space', ClutteredFreeSpace)\n"
        head += "guardband.register('two-ray', TwoRay)\n"
    else:
        install("acme-clutter", imports + model)
        site = install("acme-rays", imports + TWO_RAY)
        head = f"import sys; sys.path.append({str(site)!r})\nfrom acme_clutter import ClutteredFreeSpace\n"
    tail = """
import pytest
test_clutter_loss_matches_ntia_reference_data()
guardband.testing.check_plugin(ClutteredFreeSpace())
models = [{"model": "cluttered-free-space", "cluttered_ends": 2}, {"model": "two-ray", "excess_db": 90}]
print(json.dumps([[outcome(model, workers) for model in models] for workers in (1, 2)]))
"""
    (tmp_path / "script.py").write_text(PRELUDE + head + test + tail, encoding="utf-8")

    alone, shared = json.loads(python("script.py", cwd=tmp_path).stdout)

    assert shared == alone


def flat(loss_db):
    @attrs.frozen
    class Flat(guardband.PropagationModel):
        def median_loss_db(self, paths):
            return loss_db

    return Flat


def test_a_cell_that_is_run_again_replaces_its_class(fresh_registry):
    guardband.register("flat", flat(80))
    guardband.register("Flat", flat(90))

    result = simulate({"one.path.propagation": {"model": "flat"}})

    np.testing.assert_allclose(result.samples["unwanted_dbm"], -90)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("free-space", flat(1)), "both offer"),
        (("flat", flat(1)()), "Give a name, then a class"),
        ((flat(1), "flat"), "Give a name, then a class"),
        (("flat", dict), "Give a name, then a class"),
    ],
)
def test_register_refuses_what_it_cannot_offer(fresh_registry, arguments, words):
    with pytest.raises(guardband.PluginError, match=words):
        guardband.register(*arguments)

    assert registry().find("guardband_propagation_models", "free-space").package.name == "guardband"

import gc
import importlib
import os
import signal
import sys
import textwrap

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# The tests start hundreds of interpreters. Without cached bytecode, each would compile all that it imports.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# The threads of BLAS would only spin beside the other tests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A job that a shell starts in the background inherits an ignored Ctrl-C, which several tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    # The modules and the tests last to the end, so the garbage collector need not walk them again and again.
    gc.freeze()


@pytest.fixture
def fresh_registry(monkeypatch):
    """Leave out what other tests have registered, and forget what this one does."""
    from guardband.kernel.registry import Registry, registry

    monkeypatch.setattr(registry(), "__dict__", vars(Registry()))


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Give a function that puts a distribution of one module on sys.path, with a registry that lasts for the test."""
    from guardband.kernel.registry import Registry, registry

    site = tmp_path / "site"
    site.mkdir()
    monkeypatch.syspath_prepend(site)
    modules = []

    def install(package, source, **other_modules):
        module = package.replace("-", "_")
        for name, text in {module: source, **other_modules}.items():
            (site / f"{name}.py").write_text(textwrap.dedent(text), encoding="utf-8")
            modules.append(name)
        info = site / f"{module}-1.2.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text(f"[guardband]\n{package} = {module}\n")
        importlib.invalidate_caches()
        monkeypatch.setattr(registry(), "__dict__", vars(Registry()))
        return site

    yield install
    for name in modules:
        sys.modules.pop(name, None)

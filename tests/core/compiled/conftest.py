import pytest

from guardband.core.compiled import fusing, machine_code
from guardband.core.compiled.vector_loop import LANES


@pytest.fixture
def compiled(monkeypatch):
    """Compile from the first call, and on the shortest arrays. Gives the programs, with None for each refusal."""
    pytest.importorskip("llvmlite")
    monkeypatch.setattr(machine_code, "WORTH_NS", 0)
    monkeypatch.setattr(fusing, "_FEWEST", LANES)
    with fusing.fusing_for(monkeypatch) as programs:
        yield programs

"""Compiles short loops in LLVM's language, once a process has done enough work for that to pay.

Numba would read better, but it takes ten times as long to start, which is more than these loops save.
"""

import ctypes
import functools
import itertools
import sys
from collections.abc import Callable
from typing import Any

# Loading and compiling take several times this. A process that has come so far is likely to go on.
WORTH_NS = 30e6

_forgone_ns = 0.0
_numbers = itertools.count()


def is_worthwhile(saving_ns: float) -> bool:
    """Say whether to use a loop that would save so much now. If not, NumPy is to do the work this time."""
    global _forgone_ns
    _forgone_ns += saving_ns
    return _forgone_ns >= WORTH_NS and _engine() is not None


@functools.cache
def machine_code(source: str) -> Callable[[Any, Any, int], None]:
    """Return the function `loop` of some source. It takes two addresses, or the buffers there, and a count."""
    from llvmlite import binding as llvm

    # All the loops share one engine, which holds their code, so each needs a name of its own.
    engine, name = _engine(), f"loop{next(_numbers)}"
    engine.add_module(llvm.parse_assembly(source.replace("@loop", f"@{name}")))
    engine.finalize_object()
    signature = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
    return signature(engine.get_function_address(name))


@functools.cache
def _engine() -> Any:
    """Return LLVM's compiler for this processor; None without llvmlite, or where new code may not run."""
    if sys.byteorder != "little":
        return None
    try:
        from llvmlite import binding as llvm

        llvm.check_jit_execution()
        if llvm.llvm_version_info < (20,):
            llvm.initialize()
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        target = llvm.Target.from_triple(llvm.get_process_triple())
        machine = target.create_target_machine(features=llvm.get_host_cpu_features().flatten(), jit=True)
        return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    except (ImportError, OSError, RuntimeError):
        return None

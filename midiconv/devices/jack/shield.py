"""Keeping JACK from cancelling a thread while it is inside Python.

On Linux, jackd's library and PipeWire's end a client's threads with `pthread_cancel`. A thread
that is cancelled while it holds the interpreter's lock, or waits for it, takes the lock with it,
and the whole process stops for good. The wait comes before a callback's first line, so the
cancellation has to be put off in machine code around the callback.
"""

import ctypes
import sys
from typing import Any

_CANCEL_DISABLE = 1  # Linux's value
_NAME = "shield"


class Shield:
    """`pointer` calls a cffi callback with cancellation put off, for as long as this is kept."""

    def __init__(self, ffi: Any, callback: Any) -> None:
        self.pointer = self._callback = callback
        if sys.platform == "linux":
            kind = ffi.typeof(callback)
            address = int(ffi.cast("uintptr_t", callback))
            self._engine = _compile(_wrapper(_signature(ffi, kind), address))
            self.pointer = ffi.cast(kind, self._engine.get_function_address(_NAME))


def _signature(ffi: Any, kind: Any) -> Any:
    """JACK's callbacks take only integers and pointers, which are passed alike."""
    from llvmlite import ir

    def like(value: Any) -> Any:
        return ir.VoidType() if value.kind == "void" else ir.IntType(8 * ffi.sizeof(value))

    return ir.FunctionType(like(kind.result), [like(argument) for argument in kind.args])


def _wrapper(signature: Any, callback_address: int) -> str:
    from llvmlite import ir

    module = ir.Module()
    function = ir.Function(module, signature, _NAME)
    function.attributes.add("uwtable")  # a cancellation that was put off unwinds through here
    code = ir.IRBuilder(function.append_basic_block())

    def at(address: int | None, kind: Any) -> Any:
        return code.inttoptr(ir.IntType(64)(address), kind.as_pointer())

    state = ir.IntType(32)
    set_state = at(
        ctypes.cast(ctypes.CDLL(None).pthread_setcancelstate, ctypes.c_void_p).value,
        ir.FunctionType(state, [state, state.as_pointer()]),
    )
    before = code.alloca(state)
    code.call(set_state, [state(_CANCEL_DISABLE), before])
    result = code.call(at(callback_address, signature), function.args)
    code.call(set_state, [code.load(before), before])
    if signature.return_type == ir.VoidType():
        code.ret_void()
    else:
        code.ret(result)
    return str(module)


def _compile(assembly: str) -> Any:
    """With numba's code generator alone: numba itself would take a second to do the same."""
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(assembly), machine)
    engine.finalize_object()
    return engine

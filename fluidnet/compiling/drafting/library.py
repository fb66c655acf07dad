"""Holds LLVM code as it was written.

Left alone, Numba optimizes a helper and makes machine code of it, and does so again within each
function that calls it. With drafts, that is done once for a whole unit.
"""

from typing import Any

from llvmlite import binding
from numba.core import cgutils, codegen


class Draft(codegen.JITCodeLibrary):
    """One function's code, and the libraries of those that it calls."""

    def add_ir_module(self, module: Any) -> None:
        self._final_module.link_in(binding.parse_assembly(cgutils.normalize_ir_text(str(module))))

    def finalize(self) -> None:
        pass

    def parts(self) -> tuple[Any, list[Any]]:
        return self._final_module, self._linking_libraries

    def _get_module_for_linking(self) -> Any:
        module, drafts = self._final_module.clone(), [self]
        finished: dict[Any, None] = {}
        for draft in drafts:
            for called in draft.parts()[1]:
                if not isinstance(called, Draft):
                    finished[called] = None
                elif called not in drafts:
                    drafts.append(called)
                    module.link_in(called.parts()[0], preserve=True)
        for library in finished:  # last, as each gives only what is called by then
            module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.linkage == binding.Linkage.external:
                function.linkage = "linkonce_odr"
        return module


def whole_code(library: Any) -> Any:
    """A new LLVM module of a compiled function and of all that it calls."""
    module = library._get_module_for_linking()
    return module if isinstance(library, Draft) else module.clone()

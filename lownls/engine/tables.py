"""Plans the change of the step size: one kernel computes all the tables that depend on it.

NumPy takes as long for the multipliers of one step size as the kernels take for ten steps. That
does not matter for a constant step, but it would cancel the gain of a variable one.
"""

from collections.abc import Iterable
from functools import cache

from lownls.operators.coefficients import TAU, Coefficient
from lownls.operators.graph import Node, ancestors, kind_of_values

# A number or a field that the kernels of a step read, and that does not depend on u.
Table = Coefficient | Node
# An operation, the earlier lines that it takes, and for a load or store its pointer and kind.
Line = tuple[str, tuple[int, ...], int, str]

_COMPILED = ("add", "mul", "exp", "phi1", "phi2", "phi3")  # of the operations on coefficients
_NOT_POINTWISE = ("transform", "sum", "resolved")


def kind_of(table: Table) -> str:
    """Return "real", "imaginary" or "complex": the parts that are stored."""
    return table.kind if isinstance(table, Coefficient) else kind_of_values(table)


def is_number(table: Table) -> bool:
    """Return whether a table has one value, and not one for each point or mode."""
    return table.is_number if isinstance(table, Coefficient) else table.space == "number"


def depends_on_step(table: Table) -> bool:
    """Return whether a table has to be filled again when the step size changes."""
    parts = [table] if isinstance(table, Coefficient) else [n.data for n in ancestors([table])]
    return any(isinstance(part, Coefficient) and "tau" in part.symbols for part in parts)


def _can_compile(table: Table) -> bool:
    """Return whether a table depends on the step only through operations that the kernels have."""
    if table == TAU or not depends_on_step(table):
        return True
    if isinstance(table, Coefficient):
        return table.op in _COMPILED and all(map(_can_compile, table.args))
    if isinstance(table.data, Coefficient):
        return _can_compile(table.data)
    return table.op not in _NOT_POINTWISE and all(map(_can_compile, table.args))


class StepChange:
    """The code that fills those of the `tables` for which that can be compiled.

    outputs: the tables that it fills. The `others` are left to NumPy.
    inputs: the parts of the outputs that do not depend on the step, such as ω, and `TAU` itself.
    """

    def __init__(self, tables: Iterable[Table]) -> None:
        tables = [table for table in tables if table != TAU]
        self.outputs = list(filter(_can_compile, tables))
        self.others = [table for table in tables if table not in self.outputs]
        self.inputs: list[Table] = []
        code: list[Line] = []

        def emit(op: str, *args: int, slot: int = -1, kind: str = "") -> int:
            code.append((op, args, slot, kind))
            return len(code) - 1

        def access(op: str, table: Table, slot: int, *args: int) -> int:
            op += " number" if is_number(table) else " table"
            return emit(op, *args, slot=slot, kind=kind_of(table))

        @cache
        def line(table: Table) -> int:
            if isinstance(table, Node) and isinstance(table.data, Coefficient):
                return line(table.data)
            if table == TAU or not depends_on_step(table):
                self.inputs.append(table)
                return access("load", table, len(self.outputs) + len(self.inputs) - 1)
            args = [line(arg) for arg in table.args]
            if isinstance(table, Node):
                return emit(table.op, *args)
            if table.op.startswith("phi"):
                args.append(line(Coefficient("exp", table.args)))
            return emit(f"coefficient {table.op}", *args)

        for slot, table in enumerate(self.outputs):
            access("store", table, slot, line(table))
        self.code = tuple(code)

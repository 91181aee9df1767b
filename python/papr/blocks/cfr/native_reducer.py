"""The C++ block behind the peak reducer."""

from functools import cache
from types import ModuleType

from ...signals.cfr.peak_reduction import checked_target


@cache
def native_reducer_class(extension: ModuleType) -> type:
    class NativeReducer(extension.ReducerBlock):  # type: ignore[name-defined, misc]
        """The C++ block, with Python's checks in front of its setters.

        For its arguments and ports, see `help(papr.peak_reducer_cc)`.
        """

        def backend(self) -> str:
            """Return "native", since this block runs in C++."""
            return "native"

        def set_papr_db(self, papr_db: float | None) -> None:
            """Set the target PAPR in dB. None removes it, if there is a ceiling."""
            super().set_papr_db(checked_target(papr_db, self.ceiling_db())[0])

        def set_ceiling_db(self, ceiling_db: float | None) -> None:
            """Set the limit on the true peak in dBFS. None removes it, if there is a target."""
            super().set_ceiling_db(checked_target(self.papr_db(), ceiling_db)[1])

        def target(self) -> tuple[float | None, float | None]:
            """Return the target PAPR in dB and the ceiling in dBFS. One of them may be None."""
            return self.papr_db(), self.ceiling_db()

        def set_target(self, papr_db: float | None, ceiling_db: float | None) -> None:
            """Set the target PAPR in dB and the ceiling in dBFS together. One may be None."""
            super().set_target(*checked_target(papr_db, ceiling_db))

    return NativeReducer

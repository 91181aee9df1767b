#pragma once

#include "bindings/array.h"
#include "kernels/cfr/reducer.h"

#include <pybind11/complex.h>
#include <pybind11/stl.h>

namespace papr {

// Takes a Plan of python/papr/kernels/cfr_interface.py.
inline ReducerPlan to_plan(const py::object& plan)
{
    const auto size = [&](const char* name) { return plan.attr(name).cast<size_t>(); };
    const auto floats = [&](const char* name) {
        const Array array(plan.attr(name), false);
        return std::vector<float>(array.floats(), array.floats() + array.size());
    };
    return {size("cell"),
            size("frame"),
            size("look_ahead"),
            size("reach"),
            size("apart"),
            plan.attr("correlation").cast<std::complex<float>>(),
            py::len(plan.attr("taps")) + 1,
            py::len(plan.attr("pulses")),
            floats("taps"),
            plan.attr("half_way").cast<std::array<std::complex<float>, kMargin>>(),
            floats("pulses")};
}

} // namespace papr

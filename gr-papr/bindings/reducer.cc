// The peak reducer of the extension module _kernels: python/papr/kernels/reducer_interface.py.
#include "kernels/reducer.h"

#include "bindings/array.h"

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using papr::Array;
using papr::Reducer;

namespace {

std::unique_ptr<Reducer> make(size_t cell, size_t frame, size_t look_ahead, size_t reach,
                              size_t apart, std::complex<float> correlation, const py::buffer& taps,
                              const std::array<std::complex<float>, 3>& half_way,
                              const py::buffer& pulses)
{
    const auto values = [](const py::buffer& buffer) {
        const Array array(buffer, false);
        return std::vector<float>(array.floats(), array.floats() + array.size());
    };
    return std::make_unique<Reducer>(
        papr::ReducerPlan{cell, frame, look_ahead, reach, apart, correlation, py::len(taps) + 1,
                          py::len(pulses), values(taps), half_way, values(pulses)});
}

float* complex_samples(const Array& array, size_t least)
{
    if (!array.is_complex())
        throw py::type_error("the samples must be complex");
    if (array.size() < least)
        throw py::value_error("the output array is too short");
    return array.samples();
}

size_t process(Reducer& reducer, const py::buffer& samples, const py::buffer& results)
{
    const Array x(samples, false), out(results, true);
    const float* from = complex_samples(x, 0);
    float* to = complex_samples(out, x.size() + reducer.frame_samples());
    const py::gil_scoped_release unlocked;
    return reducer.process(from, x.size(), to);
}

size_t finish(Reducer& reducer, const py::buffer& results)
{
    const Array out(results, true);
    float* to = complex_samples(out, reducer.held());
    const py::gil_scoped_release unlocked;
    return reducer.finish(to);
}

auto take_totals(Reducer& reducer)
{
    const papr::ReducerTotals totals = reducer.take_totals();
    return std::tuple(totals.energy, totals.error_energy, totals.error_along_input, totals.peak,
                      totals.limit, totals.highest_limit, totals.most_kept, totals.invalid);
}

} // namespace

void bind_reducer(py::module_& module)
{
    py::class_<Reducer>(module, "Reducer", py::module_local())
        .def(py::init(&make))
        .def("set_target", &Reducer::set_target)
        .def("process", process)
        .def("finish", finish)
        .def("take_totals", take_totals);
}

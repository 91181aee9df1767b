// The peak reducer of the extension module _kernels: python/papr/kernels/cfr_interface.py.
#include "bindings/reducer_plan.h"

namespace py = pybind11;
using papr::Array;
using papr::Reducer;

namespace {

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
    const py::bytes counts(reinterpret_cast<const char*>(&totals.counts), sizeof(totals.counts));
    const py::object rows = py::module_::import("numpy").attr("frombuffer")(counts);
    return std::tuple(totals.energy, totals.error_energy, totals.error_along_input, totals.peak,
                      totals.limit, totals.invalid, rows.attr("reshape")(2, -1));
}

} // namespace

void bind_reducer(py::module_& module)
{
    py::class_<Reducer>(module, "Reducer", py::module_local())
        .def(py::init(
            [](const py::object& plan) { return std::make_unique<Reducer>(papr::to_plan(plan)); }))
        .def("set_target", &Reducer::set_target)
        .def("process", process)
        .def("finish", finish)
        .def("take_totals", take_totals);
}

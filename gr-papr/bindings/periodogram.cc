// The part of the extension module _kernels that serves the spectrum and the comparison.
#include "kernels/periodogram.h"
#include "bindings/array.h"
#include "kernels/resampling.h"

namespace py = pybind11;
using papr::Array;
using papr::kResamplingTaps;
using papr::Transform;

namespace {

void add(const Transform& transform, const py::buffer& samples, const py::buffer& weights,
         size_t hop, const py::buffer& sums)
{
    const Array x(samples, false), window(weights, false), total(sums, true);
    if (!hop || window.size() > std::min(x.size(), transform.size()) ||
        total.size() != transform.size())
        throw py::value_error("the window must fit the samples, and the total the size");
    const size_t frames = (x.size() - window.size()) / hop + 1;
    const py::gil_scoped_release unlocked;
    transform.add(x.samples(), x.is_complex(), frames, hop, window.floats(), window.size(),
                  total.doubles());
}

void resample(const py::buffer& samples, double start, double step, const py::buffer& tap_rows,
              const py::buffer& results)
{
    const Array x(samples, false), taps(tap_rows, false), out(results, true);
    if (taps.row_length() != kResamplingTaps || taps.size() < 2 * kResamplingTaps)
        throw py::value_error("there must be two rows of 16 taps, or more");
    if (!out.size())
        return;
    const double last = start + step * (out.size() - 1);
    if (!(start >= 0 && step >= 0 && last + kResamplingTaps < x.size() + 1))
        throw py::value_error("the places must lie within the samples");
    const py::gil_scoped_release unlocked;
    papr::resample(x.pairs(), start, step, taps.floats(), taps.size() / kResamplingTaps - 1,
                   out.size(), out.pairs());
}

} // namespace

void bind_periodogram(py::module_& module)
{
    py::class_<Transform>(module, "Transform", py::module_local())
        .def(py::init<size_t>())
        .def_property_readonly("rows", &Transform::rows)
        .def("add", add);
    module.def("resample", resample);
}

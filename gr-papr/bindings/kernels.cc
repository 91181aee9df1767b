// The extension module _kernels: python/papr/kernels/interface.py, with no need of GNU Radio.
#include "bindings/array.h"
#include "kernels/histogram.h"
#include "kernels/meter.h"

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>

namespace py = pybind11;
using papr::Array;
using papr::Meter;

namespace {

std::vector<float> to_taps(const py::buffer& buffer)
{
    const Array taps(buffer, false);
    return {taps.floats(), taps.floats() + taps.size()};
}

// Calls write(outs) without the GIL, having checked that there is room for the results.
template <class Write>
size_t write_results(const Meter& meter, size_t measured, const std::vector<py::buffer>& outs,
                     Write write)
{
    if (outs.size() != meter.outputs())
        throw py::value_error("there must be an array for each output");
    std::vector<Array> arrays;
    std::vector<float*> pointers;
    for (const py::buffer& out : outs) {
        pointers.push_back(arrays.emplace_back(out, true).floats());
        if (arrays.back().size() < meter.results_of(measured))
            throw py::value_error("an output array is too short");
    }
    const py::gil_scoped_release unlocked;
    return write(pointers.data());
}

size_t process(Meter& meter, const py::buffer& buffer, const std::vector<py::buffer>& outs)
{
    const Array x(buffer, false);
    const float* samples = x.samples();
    if (x.is_complex() != meter.is_complex())
        throw py::type_error("the samples must all be real or all be complex");
    const size_t waiting = x.size() + meter.held();
    return write_results(meter, waiting - std::min(waiting, meter.delay()), outs,
                         [&](float* const* to) { return meter.process(samples, x.size(), to); });
}

size_t flush(Meter& meter, size_t count, const std::vector<py::buffer>& outs)
{
    return write_results(meter, std::min(count, meter.held()), outs,
                         [&](float* const* to) { return meter.flush(count, to); });
}

auto as_tuple(const papr::Inspection& sums)
{
    return std::tuple(sums.invalid, sums.clipped, std::complex(sums.real_sum, sums.imag_sum));
}

auto as_tuple(const papr::Totals& totals)
{
    return std::tuple(totals.samples, totals.power_sum, totals.between_sum, totals.cube_sum,
                      totals.peak, totals.peak_index);
}

auto inspect(const py::buffer& buffer, float clip_level, size_t threads)
{
    const Array x(buffer, false);
    const py::gil_scoped_release unlocked;
    return as_tuple(papr::inspect(x.samples(), x.is_complex(), x.size(), clip_level, threads));
}

papr::Store to_store(const Array& store, size_t points)
{
    if (store.size() < (store.has_floats() ? points : papr::kBins))
        throw py::value_error("the store must have an entry for each bin, or for each power");
    return store.has_floats() ? papr::Store{nullptr, store.floats()}
                              : papr::Store{store.integers()};
}

auto tally(const py::buffer& samples, std::complex<double> dc, const py::buffer& span_rows,
           const py::buffer& tap_rows, const py::buffer& powers, size_t threads)
{
    const Array x(samples, false), spans(span_rows, false), array(powers, true);
    const std::vector<float> taps = to_taps(tap_rows);
    const papr::Store store = to_store(array, x.size() * (papr::points_of(taps) + 1));
    const papr::CountedSignal signal{x.samples(), x.is_complex(), x.size(),
                                     std::complex<float>(dc)};
    const py::gil_scoped_release unlocked;
    return as_tuple(papr::tally(signal, reinterpret_cast<const papr::Span*>(spans.integers()),
                                spans.size() / 2, taps, store, threads));
}

auto count_all(const papr::CountedSignal& x, float clip_level, const py::buffer& powers,
               size_t threads)
{
    const Array array(powers, true);
    const papr::Store store = to_store(array, x.n);
    const py::gil_scoped_release unlocked;
    const auto totals = papr::inspect_and_tally(x, clip_level, store, threads);
    return std::tuple(as_tuple(totals.inspection), as_tuple(totals));
}

auto inspect_and_tally(const py::buffer& samples, float clip_level, const py::buffer& powers,
                       size_t threads)
{
    const Array x(samples, false);
    return count_all({x.samples(), x.is_complex(), x.size()}, clip_level, powers, threads);
}

auto inspect_and_tally_codes(const py::buffer& rows, float centre, float clip_level,
                             const py::buffer& powers)
{
    const Array codes(rows, false);
    const size_t width = codes.row_length();
    const std::string_view type = codes.format();
    if ((width != 1 && width != 2) || type.size() != 1 || type.find_first_of("bBhH"))
        throw py::type_error("codes must be rows of one or two integers of 8 or 16 bits");
    return count_all({codes.bytes(), width == 2, codes.size() / width, centre, type[0]}, clip_level,
                     powers, 1);
}

void decode(const py::buffer& integers, float centre, const py::buffer& floats)
{
    const Array codes(integers, false), out(floats, true);
    if (codes.size() != out.size())
        throw py::value_error("there must be a float for each code");
    const py::gil_scoped_release unlocked;
    papr::vector_ops().decode(codes.bytes(), codes.format()[0], codes.size(), centre, out.floats());
}

} // namespace

// Each is in the file of its name.
void bind_conditioning(py::module_& module);
void bind_reducer(py::module_& module);
void bind_periodogram(py::module_& module);

PYBIND11_MODULE(_kernels, module)
{
    bind_conditioning(module);
    bind_reducer(module);
    bind_periodogram(module);
    py::class_<Meter>(module, "Meter", py::module_local())
        .def(py::init([](bool is_complex, const py::buffer& taps, bool cyclic) {
            return std::make_unique<Meter>(is_complex, to_taps(taps), cyclic);
        }))
        .def_property_readonly("position", &Meter::position)
        .def_property_readonly("held", &Meter::held)
        .def_property_readonly("delay", &Meter::delay)
        .def_property_readonly("invalid", &Meter::invalid)
        .def("configure", &Meter::configure)
        .def("set_readout", &Meter::set_readout)
        .def("restart", &Meter::restart)
        .def("process", process)
        .def("flush", flush);
    module.def("inspect", inspect, py::arg(), py::arg(), py::arg() = 1);
    module.def("count_invalid",
               [](const py::buffer& x) { return std::get<0>(inspect(x, 1.0f, 1)); });
    module.def("tally", tally);
    module.def("inspect_and_tally", inspect_and_tally);
    module.def("inspect_and_tally_codes", inspect_and_tally_codes);
    module.def("decode", decode);
    module.def("target", [] { return papr::vector_ops().target; });
    module.def("targets", papr::targets);
    module.def("use_target", papr::use_target);
}

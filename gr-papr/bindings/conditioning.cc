// The part of the extension module _kernels that serves the band and the gate.
#include "bindings/array.h"
#include "kernels/fft_filter.h"
#include "kernels/filter_bank.h"
#include "kernels/gating.h"

#include <pybind11/complex.h>

namespace py = pybind11;
using papr::Array;

namespace {

papr::GatedSignal to_signal(const Array& x, std::complex<double> dc, size_t cell)
{
    if (!cell)
        throw py::value_error("a cell must have samples");
    return {x.samples(), x.is_complex(), x.size(), std::complex<float>(dc), cell};
}

void cell_powers(const py::buffer& samples, std::complex<double> dc, size_t cell,
                 const py::buffer& cells)
{
    const Array x(samples, false), out(cells, true);
    const papr::GatedSignal signal = to_signal(x, dc, cell);
    if (out.size() < (x.size() + cell - 1) / cell)
        throw py::value_error("an output array is too short");
    const py::gil_scoped_release unlocked;
    papr::cell_powers(signal, out.floats());
}

size_t gate_edges(const py::buffer& samples, std::complex<double> dc, const py::buffer& powers,
                  int64_t start, size_t cell, double opening, size_t ringing, bool is_open,
                  const py::buffer& edges)
{
    const Array x(samples, false), smoothed(powers, false), out(edges, true);
    const papr::GatedSignal signal = to_signal(x, dc, cell);
    if (out.size() < smoothed.size())
        throw py::value_error("an output array is too short");
    const py::gil_scoped_release unlocked;
    return papr::gate_edges(signal, smoothed.floats(), smoothed.size(), start, opening, ringing,
                            is_open, out.integers());
}

std::unique_ptr<papr::FftFilter> make_filter(const py::buffer& buffer, size_t taps)
{
    const Array response(buffer, false);
    if (!response.is_complex() || !response.size())
        throw py::type_error("the response must be complex values");
    return std::make_unique<papr::FftFilter>(response.samples(), response.size(), taps);
}

void run_filter(const papr::FftFilter& filter, const py::buffer& samples, const py::buffer& results)
{
    const Array x(samples, false), out(results, true);
    if (x.is_complex() != out.is_complex() || x.size() != out.size() + filter.taps() - 1)
        throw py::value_error("there must be a result for each run of samples, of their type");
    const py::gil_scoped_release unlocked;
    filter.run(x.samples(), x.is_complex(), out.size(), out.samples());
}

void smooth(const py::buffer& powers, const py::buffer& means)
{
    const Array cells(powers, false), out(means, true);
    if (cells.size() != out.size() + papr::kGateCells - 1)
        throw py::value_error("there must be a mean for each run of cells");
    const papr::FlushDenormals flush;
    papr::vector_ops().smooth(cells.floats(), out.size(), out.floats());
}

void levels(const py::buffer& powers, const py::buffer& decibels)
{
    const Array smoothed(powers, false), out(decibels, true);
    if (smoothed.size() != out.size())
        throw py::value_error("there must be a level for each power");
    const papr::FlushDenormals flush;
    papr::vector_ops().levels(smoothed.floats(), out.size(), out.shorts());
}

void transform(const papr::FilterBank& bank, const py::buffer& samples, int64_t start,
               const py::buffer& rows)
{
    const Array x(samples, false), spectra(rows, true);
    if (spectra.row_length() != bank.size())
        throw py::value_error("each spectrum must be as long as a frame");
    const py::gil_scoped_release unlocked;
    bank.transform(x.samples(), x.is_complex(), x.size(), start, spectra.size() / bank.size(),
                   spectra.pairs());
}

void run_bank(const papr::FilterBank& bank, const py::buffer& rows, const py::buffer& factors,
              int64_t first_bin, const py::buffer& results)
{
    const Array spectra(rows, false), response(factors, false), out(results, true);
    if (out.size() > uint64_t{spectra.size() / bank.size()} * bank.results_per_frame())
        throw py::value_error("there are too few spectra for the results");
    const py::gil_scoped_release unlocked;
    bank.run(spectra.pairs(), response.pairs(), response.size(), first_bin, out.is_complex(),
             out.size(), out.samples());
}

} // namespace

void bind_conditioning(py::module_& module)
{
    py::class_<papr::FftFilter>(module, "Filter", py::module_local())
        .def(py::init(&make_filter))
        .def("run", run_filter);
    py::class_<papr::FilterBank>(module, "FilterBank", py::module_local())
        .def(py::init<size_t, size_t, size_t>())
        .def("transform", transform)
        .def("run", run_bank);
    module.def("cell_powers", cell_powers);
    module.def("smooth", smooth);
    module.def("to_levels", levels);
    module.def("gate_edges", gate_edges);
}

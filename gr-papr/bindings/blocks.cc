// The extension module _blocks: the meters as GNU Radio blocks that run without the GIL.
#include "blocks/meter_block.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;
using papr::MeterBlock;

PYBIND11_MODULE(_blocks, module)
{
    py::module_::import("gnuradio.gr"); // It binds the base classes.
    const py::call_guard<py::gil_scoped_release> unlocked;

    py::class_<MeterBlock, gr::block, gr::basic_block, std::shared_ptr<MeterBlock>>(module,
                                                                                    "MeterBlock")
        .def(py::init([](std::string name, bool is_complex, std::vector<float> taps, bool cyclic,
                         std::vector<int> outputs, bool linear, double offset_db, size_t window,
                         std::vector<uint64_t> hops, uint64_t skip, bool hop_follows_window,
                         size_t vlen, std::string sync_tag, size_t batch) {
                 if (outputs.empty() || outputs.size() > 3 || !vlen)
                     throw py::value_error(
                         "there must be 1 to 3 outputs, and a vlen of at least 1");
                 return gnuradio::make_block_sptr<MeterBlock>(papr::MeterBlockOptions{
                     name, is_complex, taps, cyclic, outputs, linear, offset_db, window, hops, skip,
                     hop_follows_window, vlen, sync_tag, batch});
             }),
             "name"_a, "is_complex"_a, "taps"_a, "cyclic"_a, "outputs"_a, "linear"_a, "offset_db"_a,
             "window"_a, "hops"_a, "skip"_a, "hop_follows_window"_a, "vlen"_a, "sync_tag"_a,
             "batch"_a)
        .def("delay", &MeterBlock::delay)
        .def("invalid", &MeterBlock::invalid, unlocked)
        .def("window", &MeterBlock::window, unlocked)
        .def("set_window", &MeterBlock::set_window, unlocked)
        .def("offset_db", &MeterBlock::offset_db, unlocked)
        .def("set_offset_db", &MeterBlock::set_offset_db, unlocked)
        .def("reset", &MeterBlock::reset, unlocked);
}

// The extension module _blocks: GNU Radio blocks that run without the GIL.
#include "bindings/reducer_plan.h"
#include "blocks/meter_block.h"
#include "blocks/reducer_block.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;
using papr::MeterBlock;
using papr::ReducerBlock;

PYBIND11_MODULE(_blocks, module)
{
    py::module_::import("gnuradio.gr"); // It binds the base classes.
    const py::call_guard<py::gil_scoped_release> unlocked;

    py::class_<MeterBlock, gr::block, gr::basic_block, std::shared_ptr<MeterBlock>>(module,
                                                                                    "MeterBlock")
        .def(py::init([](std::string name, bool is_complex, std::vector<float> taps, bool cyclic,
                         std::vector<int> outputs, bool linear, double offset_db, size_t window,
                         std::vector<uint64_t> hops, uint64_t skip, bool hop_follows_window,
                         size_t vlen, std::string sync_tag) {
                 if (outputs.empty() || outputs.size() > 3 || !vlen)
                     throw py::value_error(
                         "there must be 1 to 3 outputs, and a vlen of at least 1");
                 return gnuradio::make_block_sptr<MeterBlock>(papr::MeterBlockOptions{
                     name, is_complex, taps, cyclic, outputs, linear, offset_db, window, hops, skip,
                     hop_follows_window, vlen, sync_tag});
             }),
             "name"_a, "is_complex"_a, "taps"_a, "cyclic"_a, "outputs"_a, "linear"_a, "offset_db"_a,
             "window"_a, "hops"_a, "skip"_a, "hop_follows_window"_a, "vlen"_a, "sync_tag"_a)
        .def("delay", &MeterBlock::delay)
        .def("invalid", &MeterBlock::invalid, unlocked)
        .def("window", &MeterBlock::window, unlocked)
        .def("set_window", &MeterBlock::set_window, unlocked)
        .def("offset_db", &MeterBlock::offset_db, unlocked)
        .def("set_offset_db", &MeterBlock::set_offset_db, unlocked)
        .def("reset", &MeterBlock::reset, unlocked);

    py::class_<ReducerBlock, gr::block, gr::basic_block, std::shared_ptr<ReducerBlock>>(
        module, "ReducerBlock")
        .def(py::init([](const py::object& plan, std::vector<std::complex<float>> half_way_response,
                         size_t half_way_taps, std::vector<float> meter_taps, int64_t checked,
                         bool is_too_wide, std::optional<double> papr_db,
                         std::optional<double> ceiling_db, uint64_t interval,
                         std::string length_tag, uint64_t buffer_size) {
                 return gnuradio::make_block_sptr<ReducerBlock>(papr::ReducerBlockOptions{
                     papr::to_plan(plan),
                     {half_way_response, half_way_taps, meter_taps, checked},
                     is_too_wide,
                     {papr_db, ceiling_db},
                     interval,
                     length_tag,
                     buffer_size});
             }),
             "plan"_a, "half_way_response"_a, "half_way_taps"_a, "meter_taps"_a, "checked"_a,
             "is_too_wide"_a, "papr_db"_a, "ceiling_db"_a, "interval"_a, "length_tag"_a,
             "buffer_size"_a)
        .def("delay", &ReducerBlock::delay)
        .def("evm", &ReducerBlock::evm, unlocked)
        .def("excess_db", &ReducerBlock::excess_db, unlocked)
        .def("papr_db", &ReducerBlock::papr_db, unlocked)
        .def("ceiling_db", &ReducerBlock::ceiling_db, unlocked)
        .def("set_papr_db", &ReducerBlock::set_papr_db, unlocked)
        .def("set_ceiling_db", &ReducerBlock::set_ceiling_db, unlocked)
        .def("set_target", &ReducerBlock::set_target, unlocked);
}

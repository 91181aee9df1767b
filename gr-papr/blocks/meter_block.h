// The block behind both meters. python/papr/blocks/meters/general_meter.py is its twin. What users
// pass is checked before it comes here: in Python, or in library/arguments.cc.
#pragma once

#include "block.h"
#include "kernels/meter.h"

#include <gnuradio/papr/meter_base.h>

#include <deque>

namespace papr {

struct MeterBlockOptions {
    std::string name;
    bool is_complex;
    std::vector<float> taps;
    bool cyclic;
    std::vector<int> outputs;
    bool linear;
    double offset_db;
    size_t window;
    std::vector<uint64_t> hops;
    uint64_t skip;
    bool hop_follows_window;
    size_t vlen;
    std::string sync_tag;
};

gr::io_signature::sptr input_of(const MeterBlockOptions& options);
gr::io_signature::sptr outputs_of(const MeterBlockOptions& options);

class MeterBlock : public Block, virtual public gr::papr::meter_base {
public:
    explicit MeterBlock(const MeterBlockOptions& options);

    size_t delay() const override { return meter_.delay(); }
    uint64_t invalid() const override;
    int64_t window() const override;
    void set_window(int64_t window) override;
    double offset_db() const override;
    void set_offset_db(double offset_db) override;
    void reset() override;

    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;

private:
    int work(size_t noutput_items, size_t ninput_items, const void* input,
             gr_vector_void_star& outputs) override;
    void forget_stream() override;
    void obey(const std::string& key, const pmt::pmt_t& value) override;

    void ask_for_a_frame();
    void set_readout(double offset_db);
    void collect_tags(size_t items);
    size_t measure(const float* x, size_t count, gr_vector_void_star& outputs);
    void reach_tag(const gr::tag_t& tag);

    MeterBlockOptions options_;
    Meter meter_;
    size_t connected_;
    bool warned_of_invalid_ = false;
    const pmt::pmt_t sync_key_;
    // Tags on samples that are not measured yet, each with the sample's position as its offset.
    std::deque<gr::tag_t> tags_ahead_;
    // Tags for the next frame.
    std::vector<gr::tag_t> tags_due_;
};

} // namespace papr

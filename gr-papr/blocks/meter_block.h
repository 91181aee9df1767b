// The block behind both meters. python/papr/blocks/runtime/general_meter.py is its twin, and checks
// what users pass before it comes here.
#pragma once

#include "block.h"
#include "kernels/meter.h"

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

class MeterBlock : public Block {
public:
    explicit MeterBlock(const MeterBlockOptions& options);

    size_t delay() const { return meter_.delay(); }
    uint64_t invalid() const;
    size_t window() const;
    void set_window(size_t window);
    double offset_db() const;
    void set_offset_db(double offset_db);
    void reset();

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

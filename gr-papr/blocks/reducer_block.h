// The peak reducer. python/papr/blocks/cfr/numpy_reducer.py is its twin.
#pragma once

#include "block.h"
#include "kernels/cfr/checked_reducer.h"

#include <deque>
#include <set>

namespace papr {

struct ReducerBlockOptions {
    ReducerPlan plan;
    TruePeakOptions meter;
    bool is_too_wide;
    ReductionTarget target;
    uint64_t interval;
    std::string length_tag;
    uint64_t buffer_size;
};

class ReducerBlock : public Block {
public:
    explicit ReducerBlock(const ReducerBlockOptions& options);

    size_t delay() const { return reducer_.delay(); }
    double evm() const;
    double excess_db() const;
    std::optional<double> papr_db() const;
    std::optional<double> ceiling_db() const;
    void set_papr_db(std::optional<double> papr_db);
    void set_ceiling_db(std::optional<double> ceiling_db);
    void set_target(std::optional<double> papr_db, std::optional<double> ceiling_db);

    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;

private:
    int work(size_t noutput_items, size_t ninput_items, const void* input,
             gr_vector_void_star& outputs) override;
    void forget_stream() override;
    void on_stop() override { report(true); }
    void obey(const std::string& key, const pmt::pmt_t& value) override;

    void change_target(const ReductionTarget& target);
    void collect_tags(size_t items);
    void take(const gr_complex* x, size_t n);
    void end_burst();
    gr_complex* room_for(size_t samples);
    size_t write(gr_complex* out, size_t most);
    void report(bool is_last);
    void send(const char* port, const pmt::pmt_t& message);

    CheckedReducer reducer_;
    const uint64_t interval_;
    const pmt::pmt_t length_key_; // Null if there is none.

    // Places in the stream are counted here, since GNU Radio's counts start again at unlock().
    uint64_t taken_ = 0, written_ = 0, reported_ = 0;
    std::deque<gr::tag_t> tags_; // Each has its place as its offset.
    std::set<uint64_t> burst_ends_;
    // The samples from first_done_ up to end_done_ wait for room in the output.
    std::vector<gr_complex> done_;
    size_t first_done_ = 0, end_done_ = 0;

    ReductionCost latest_;
    bool warned_of_target_ = false;
    bool warned_of_ceiling_ = false;
    bool warned_of_invalid_ = false;
};

} // namespace papr

#include "reducer_block.h"

#include "commands.h"

#include <gnuradio/io_signature.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <utility>

namespace papr {
namespace {

pmt::pmt_t number_or_nil(std::optional<double> value)
{
    return value ? pmt::from_double(*value) : pmt::PMT_NIL;
}

// PMT's integer is a long, which has 32 bits on some systems.
pmt::pmt_t count_of(uint64_t count)
{
    return count <= LONG_MAX ? pmt::from_long(count) : pmt::from_uint64(count);
}

// Returns 0 if the value is not a whole number above 0.
uint64_t length_of(const pmt::pmt_t& value)
{
    if (pmt::is_integer(value))
        return std::max(0L, pmt::to_long(value));
    return pmt::is_uint64(value) ? pmt::to_uint64(value) : 0;
}

} // namespace

ReducerBlock::ReducerBlock(const ReducerBlockOptions& options)
    : gr::block("peak_reducer_cc", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                gr::io_signature::make(1, 1, sizeof(gr_complex))),
      Block(options.length_tag),
      reducer_(options.plan, options.meter, options.is_too_wide, options.target),
      interval_(options.interval),
      length_key_(options.length_tag.empty() ? nullptr : pmt::intern(options.length_tag))
{
    if (!interval_)
        throw std::invalid_argument("interval must be at least 1");
    set_tag_propagation_policy(TPP_DONT);
    ask_for_buffer(options.buffer_size);
    message_port_register_out(pmt::mp("report"));
    message_port_register_out(pmt::mp("value"));
}

double ReducerBlock::evm() const
{
    const std::lock_guard lock(mutex_);
    return latest_.evm.value_or(0);
}

double ReducerBlock::excess_db() const
{
    const std::lock_guard lock(mutex_);
    return latest_.excess_db;
}

std::optional<double> ReducerBlock::papr_db() const
{
    const std::lock_guard lock(mutex_);
    return reducer_.target().papr_db;
}

std::optional<double> ReducerBlock::ceiling_db() const
{
    const std::lock_guard lock(mutex_);
    return reducer_.target().ceiling_db;
}

void ReducerBlock::set_papr_db(std::optional<double> papr_db)
{
    const std::lock_guard lock(mutex_);
    change_target({papr_db, reducer_.target().ceiling_db});
}

void ReducerBlock::set_ceiling_db(std::optional<double> ceiling_db)
{
    const std::lock_guard lock(mutex_);
    change_target({reducer_.target().papr_db, ceiling_db});
}

void ReducerBlock::set_target(std::optional<double> papr_db, std::optional<double> ceiling_db)
{
    const std::lock_guard lock(mutex_);
    change_target({papr_db, ceiling_db});
}

void ReducerBlock::change_target(const ReductionTarget& target)
{
    target.check();
    if (target == reducer_.target())
        return;
    report(true);
    reducer_.set_target(target);
    warned_of_target_ = warned_of_ceiling_ = false;
}

void ReducerBlock::obey(const std::string& key, const pmt::pmt_t& value)
{
    std::optional<double> db;
    if (!pmt::is_null(value))
        db = number_or_nan(value);
    if (key == "papr_db")
        set_papr_db(db);
    else if (key == "ceiling_db")
        set_ceiling_db(db);
    else
        throw std::invalid_argument("'" + key + "' is not one of papr_db, ceiling_db");
}

void ReducerBlock::forget_stream()
{
    reducer_.finish(room_for(reducer_.held()));
    reducer_.take_cost(true);
    taken_ = written_ = reported_ = first_done_ = end_done_ = 0;
    tags_.clear();
    burst_ends_.clear();
    latest_ = {};
    warned_of_target_ = warned_of_ceiling_ = false;
}

void ReducerBlock::forecast(int, gr_vector_int& ninput_items_required)
{
    // Only this thread changes what is held.
    const bool has_output = end_done_ || (reducer_.held() && input_has_ended(false));
    ninput_items_required[0] = has_output ? 0 : 1;
}

int ReducerBlock::work(size_t noutput_items, size_t ninput_items, const void* input,
                       gr_vector_void_star& outputs)
{
    if (!end_done_) {
        const size_t items = std::min(ninput_items, noutput_items);
        collect_tags(items);
        take(static_cast<const gr_complex*>(input), items);
        consume_each(items);
        if (!items && input_has_ended(true))
            end_burst();
    }
    return write(static_cast<gr_complex*>(outputs[0]), noutput_items);
}

void ReducerBlock::collect_tags(size_t items)
{
    static const pmt::pmt_t end_of_burst = pmt::intern("tx_eob");
    for (gr::tag_t& tag : next_tags(items)) {
        tag.offset = taken_ + (tag.offset - nitems_read(0));
        if (pmt::eq(tag.key, end_of_burst) && !pmt::eq(tag.value, pmt::PMT_F)) {
            burst_ends_.insert(tag.offset + 1);
        } else if (tag.key == length_key_) {
            // A sum that wraps round would lie in the past.
            if (const uint64_t end = tag.offset + length_of(tag.value); end > tag.offset)
                burst_ends_.insert(end);
            else
                warn("tag ignored: a burst's length cannot be " + pmt::write_string(tag.value));
        }
        tags_.push_back(std::move(tag));
    }
}

void ReducerBlock::take(const gr_complex* x, size_t n)
{
    while (n) {
        const uint64_t burst_end = burst_ends_.empty() ? UINT64_MAX : *burst_ends_.begin();
        const size_t count =
            std::min<uint64_t>({n, interval_ - taken_ % interval_, burst_end - taken_});
        end_done_ += reducer_.push(x, count, room_for(count + reducer_.frame()));
        taken_ += count;
        x += count;
        n -= count;
        if (burst_ends_.erase(taken_))
            end_burst();
        else if (taken_ % interval_ == 0)
            report(false);
    }
}

void ReducerBlock::end_burst()
{
    end_done_ += reducer_.finish(room_for(reducer_.held()));
    report(true);
}

gr_complex* ReducerBlock::room_for(size_t samples)
{
    done_.resize(std::max(done_.size(), end_done_ + samples));
    return done_.data() + end_done_;
}

size_t ReducerBlock::write(gr_complex* out, size_t most)
{
    const size_t count = std::min(most, end_done_ - first_done_);
    std::copy_n(done_.data() + first_done_, count, out);
    if ((first_done_ += count) == end_done_)
        first_done_ = end_done_ = 0;
    for (; !tags_.empty() && tags_[0].offset < written_ + count; tags_.pop_front()) {
        tags_[0].offset = nitems_written(0) + (tags_[0].offset - written_);
        add_item_tag(0, tags_[0]);
    }
    written_ += count;
    return count;
}

// Reports on the samples that have come out since the last report.
void ReducerBlock::report(bool is_last)
{
    const ReductionCost cost = reducer_.take_cost(is_last);
    if (cost.invalid && !std::exchange(warned_of_invalid_, true))
        warn("invalid samples (NaN, infinite, masked, or a power over 1e30) become zero");
    if (!cost.samples)
        return;
    latest_ = cost;
    if (cost.excess_db && !std::exchange(warned_of_target_, true))
        warn(cost.shortfall());
    if (cost.is_ceiling_costly && !std::exchange(warned_of_ceiling_, true))
        warn(cost.ceiling_warning());

    // Each entry goes in front of those before it.
    const std::pair<const char*, pmt::pmt_t> entries[] = {
        {"samples", count_of(cost.samples)},
        {"sample_offset", count_of(reported_)},
        {"ceiling_db", number_or_nil(reducer_.target().ceiling_db)},
        {"target_papr_db", number_or_nil(reducer_.target().papr_db)},
        {"excess_db", pmt::from_double(cost.excess_db)},
        {"evm", number_or_nil(cost.evm)}};
    reported_ += cost.samples;
    pmt::pmt_t message = pmt::make_dict();
    for (const auto& [key, value] : entries)
        message = pmt::dict_add(message, pmt::mp(key), value);
    send("report", message);
    const double percent = std::round(1e4 * cost.evm.value_or(0)) / 100;
    send("value", pmt::cons(pmt::mp("evm_percent"), pmt::from_double(percent)));
}

void ReducerBlock::send(const char* port, const pmt::pmt_t& message)
try {
    message_port_pub(pmt::mp(port), message);
} catch (const std::runtime_error&) {
    // A receiver is gone, with its flowgraph. To throw from stop() would abort the process.
}

} // namespace papr

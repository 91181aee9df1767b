#include "meter_block.h"

#include "commands.h"

#include <gnuradio/io_signature.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace papr {

gr::io_signature::sptr input_of(const MeterBlockOptions& options)
{
    const size_t sample_size = options.is_complex ? sizeof(gr_complex) : sizeof(float);
    return gr::io_signature::make(1, 1, sample_size * options.vlen);
}

gr::io_signature::sptr outputs_of(const MeterBlockOptions& options)
{
    return gr::io_signature::make(1, options.outputs.size(), sizeof(float));
}

MeterBlock::MeterBlock(const MeterBlockOptions& options)
    : gr::block(options.name, input_of(options), outputs_of(options)), Block(options.sync_tag),
      options_(options), meter_(options.is_complex, options.taps, options.cyclic),
      connected_(options.outputs.size()),
      sync_key_(options.sync_tag.empty() ? pmt::PMT_NIL : pmt::intern(options.sync_tag))
{
    set_readout(options.offset_db);
    meter_.configure(options.window, options.hops, options.skip);
    if (!options.hops.empty())
        set_tag_propagation_policy(TPP_DONT);
    ask_for_a_frame();
}

uint64_t MeterBlock::invalid() const
{
    const std::lock_guard lock(mutex_);
    return meter_.invalid();
}

int64_t MeterBlock::window() const
{
    const std::lock_guard lock(mutex_);
    return options_.window;
}

void MeterBlock::set_window(int64_t length)
{
    const uint64_t window = length; // A negative one becomes one that the meter refuses.
    const std::lock_guard lock(mutex_);
    if (options_.vlen > 1)
        throw std::invalid_argument("window cannot be set: each vector is a frame");
    if (window == options_.window)
        return;
    std::vector<uint64_t> hops = options_.hops;
    for (uint64_t& hop : hops)
        hop += options_.hop_follows_window ? window - options_.window : 0;
    meter_.configure(window, hops, options_.skip);
    options_.window = window;
    options_.hops = hops;
    ask_for_a_frame();
}

double MeterBlock::offset_db() const
{
    const std::lock_guard lock(mutex_);
    return options_.offset_db;
}

void MeterBlock::set_offset_db(double offset_db)
{
    const std::lock_guard lock(mutex_);
    set_readout(offset_db);
}

void MeterBlock::reset()
{
    const std::lock_guard lock(mutex_);
    meter_.restart();
}

void MeterBlock::set_readout(double offset_db)
{
    const auto first = options_.outputs.begin();
    meter_.set_readout({first, first + connected_}, options_.linear, offset_db);
    options_.offset_db = offset_db;
}

// A frame gets a decimator's buffer, since another reader may wait for its result.
void MeterBlock::ask_for_a_frame()
{
    const uint64_t wait = std::min<uint64_t>(options_.skip, kMaxWindow) + options_.window +
                          (meter_.delay() ? kReach : 0);
    if (!options_.hops.empty())
        ask_for_buffer(2 * wait / options_.vlen);
}

void MeterBlock::forget_stream()
{
    float unwanted[kLookAhead];
    float* const outs[] = {unwanted, unwanted, unwanted};
    meter_.flush(meter_.held(), outs);
    meter_.restart();
    tags_ahead_.clear();
    tags_due_.clear();
}

void MeterBlock::obey(const std::string& key, const pmt::pmt_t& value)
{
    const double number = number_or_nan(value);
    if (key == "reset") {
        if (!pmt::eq(value, pmt::PMT_F))
            reset();
    } else if (key == "window") {
        // Anything that is not a count is passed on as a count that the meter refuses.
        const bool is_count = number >= 0 && number <= kMaxWindow && number == std::floor(number);
        set_window(is_count ? static_cast<size_t>(number) : kMaxWindow + 1);
    } else if (key == "offset_db") {
        set_offset_db(number);
    } else {
        throw std::invalid_argument("'" + key + "' is not one of reset, window, offset_db");
    }
}

void MeterBlock::forecast(int, gr_vector_int& ninput_items_required)
{
    // Only this thread changes what is held.
    ninput_items_required[0] = meter_.held() && input_has_ended(false) ? 0 : 1;
}

int MeterBlock::work(size_t noutput_items, size_t ninput_items, const void* input,
                     gr_vector_void_star& outputs)
{
    if (outputs.size() != connected_) {
        const bool grew = outputs.size() > connected_;
        connected_ = outputs.size();
        set_readout(options_.offset_db);
        if (grew)
            meter_.restart();
    }

    // No two results lie closer together than this, even across a restart.
    uint64_t spacing = options_.hops.empty() ? 1 : options_.skip + options_.window;
    for (const uint64_t hop : options_.hops)
        spacing = std::min(spacing, hop);
    const uint64_t room = noutput_items * std::min<uint64_t>(spacing, INT32_MAX);
    const size_t items = std::min<uint64_t>(ninput_items, room / options_.vlen);
    if (!options_.hops.empty())
        collect_tags(items);

    size_t written = 0;
    if (items)
        written = measure(static_cast<const float*>(input), items * options_.vlen, outputs);
    else if (input_has_ended(true))
        written = measure(nullptr, std::min<uint64_t>(room, meter_.held()), outputs);
    consume_each(items);

    if (meter_.invalid() && !std::exchange(warned_of_invalid_, true))
        warn("invalid samples (NaN, infinite, or a power over 1e30) count as zero power");
    return written;
}

void MeterBlock::collect_tags(size_t items)
{
    for (gr::tag_t& tag : next_tags(items)) {
        tag.offset =
            meter_.position() + meter_.held() + (tag.offset - nitems_read(0)) * options_.vlen;
        tags_ahead_.push_back(std::move(tag));
    }
}

// Takes x, or if that is null flushes, stopping at each tag. A tag goes to the next frame to end.
size_t MeterBlock::measure(const float* x, size_t count, gr_vector_void_star& outputs)
{
    size_t written = 0;
    while (count) {
        for (; !tags_ahead_.empty() && tags_ahead_[0].offset <= meter_.position();
             tags_ahead_.pop_front())
            reach_tag(tags_ahead_[0]);
        size_t step = count;
        if (!tags_ahead_.empty()) {
            const uint64_t to_tag = tags_ahead_[0].offset - meter_.position();
            step = std::min<uint64_t>(count, to_tag + (x ? meter_.delay() - meter_.held() : 0));
        }
        float* outs[3];
        for (size_t port = 0; port < outputs.size(); ++port)
            outs[port] = static_cast<float*>(outputs[port]) + written;
        const size_t results = x ? meter_.process(x, step, outs) : meter_.flush(step, outs);
        if (results) {
            for (const gr::tag_t& tag : std::exchange(tags_due_, {})) {
                for (size_t port = 0; port < outputs.size(); ++port)
                    add_item_tag(port, nitems_written(0) + written, tag.key, tag.value, tag.srcid);
            }
        }
        if (x)
            x += step * (options_.is_complex ? 2 : 1);
        count -= step;
        written += results;
    }
    return written;
}

void MeterBlock::reach_tag(const gr::tag_t& tag)
{
    const auto is_sync = [this](const gr::tag_t& t) {
        return !options_.sync_tag.empty() && pmt::eq(t.key, sync_key_);
    };
    if (is_sync(tag)) {
        meter_.restart();
        tags_due_.erase(std::remove_if(tags_due_.begin(), tags_due_.end(), is_sync),
                        tags_due_.end());
    }
    tags_due_.push_back(tag);
}

} // namespace papr

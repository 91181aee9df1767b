#include "block.h"

#include "commands.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <cstdio>

namespace papr {

Block::Block(const std::string& awaited_key) : awaited_(awaited_key)
{
    message_port_register_in(pmt::mp("cmd"));
    set_msg_handler(pmt::mp("cmd"), [this](const pmt::pmt_t& message) { on_command(message); });
}

bool Block::start()
{
    const std::lock_guard lock(mutex_);
    is_running_ = true;
    set_relative_rate(1, 1);
    if (last_detail_.lock() != detail()) // unlock() makes no new one.
        forget_stream();
    last_detail_ = detail();
    return true;
}

bool Block::stop()
{
    const std::lock_guard lock(mutex_);
    is_running_ = false;
    ask_for_buffer(buffer_size_);
    on_stop();
    if (const auto warning = awaited_.stop())
        warn(*warning);
    return true;
}

int Block::general_work(int noutput_items, gr_vector_int& ninput_items,
                        gr_vector_const_void_star& input_items, gr_vector_void_star& output_items)
try {
    // As a sync block does, leave half of the buffer for its writer to fill meanwhile.
    const int half = (detail()->input(0)->max_possible_items_available() + 1) / 2;
    const std::lock_guard lock(mutex_);
    return work(noutput_items, std::min(ninput_items[0], half), input_items[0], output_items);
} catch (const std::exception& error) {
    warn(std::string("failed, and ends the stream: ") + error.what());
    return WORK_DONE;
}

// Before start(), the scheduler makes a buffer at least twice its reader's decimation.
void Block::ask_for_buffer(uint64_t items)
{
    buffer_size_ = items;
    if (!is_running_)
        set_relative_rate(1, std::max<uint64_t>(1, items / 2));
}

bool Block::input_has_ended(bool and_is_empty)
{
    const auto reader = detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && !(and_is_empty && reader->items_available());
}

std::vector<gr::tag_t> Block::next_tags(size_t items)
{
    std::vector<gr::tag_t> tags;
    get_tags_in_window(tags, 0, 0, items);
    std::stable_sort(tags.begin(), tags.end(),
                     [](const auto& a, const auto& b) { return a.offset < b.offset; });
    if (const auto warning = items ? awaited_.see(tags) : std::nullopt)
        warn(*warning);
    return tags;
}

// Not GNU Radio's logger: on Debian that writes to standard output, where it would corrupt data.
void Block::warn(const std::string& text) const
{
    std::fprintf(stderr, "%s: %s\n", alias().c_str(), text.c_str());
}

void Block::on_command(const pmt::pmt_t& message)
{
    const auto commands = read_commands(message);
    if (commands.empty())
        warn("message ignored: a command must be a symbol, a (key . value) pair or a dictionary");
    for (const auto& [key, value] : commands) {
        try {
            obey(key, value);
        } catch (const std::exception& error) {
            warn(std::string("message ignored: ") + error.what());
        }
    }
}

} // namespace papr

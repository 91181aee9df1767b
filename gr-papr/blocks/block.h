// What the C++ blocks share, as python/papr/blocks/runtime/base.py is for those in Python.
#pragma once

#include "awaited_tag.h"

#include <gnuradio/block.h>

#include <memory>
#include <mutex>
#include <string>

namespace papr {

// Has one input, and a cmd port. The most derived class gives gr::block its name and its streams.
class Block : virtual public gr::block {
public:
    bool start() final;
    bool stop() final;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) final;

protected:
    // Warns if the tag with this key never comes to next_tags(). It may be empty.
    explicit Block(const std::string& awaited_key);

    // These three run under the mutex.
    virtual int work(size_t noutput_items, size_t ninput_items, const void* input,
                     gr_vector_void_star& outputs) = 0;
    // Called by start(), but not by unlock(), which goes on with the old stream.
    virtual void forget_stream() = 0;
    virtual void on_stop() {}

    // Throws if it does not know the key or cannot take the value.
    virtual void obey(const std::string& key, const pmt::pmt_t& value) = 0;

    void ask_for_buffer(uint64_t items);
    bool input_has_ended(bool and_is_empty);
    // Those on the next so many items, in the order of their offsets.
    std::vector<gr::tag_t> next_tags(size_t items);
    void warn(const std::string& text) const;

    mutable std::mutex mutex_;

private:
    void on_command(const pmt::pmt_t& message);

    AwaitedTag awaited_;
    uint64_t buffer_size_ = 0;
    bool is_running_ = false;
    std::weak_ptr<gr::block_detail> last_detail_;
};

} // namespace papr

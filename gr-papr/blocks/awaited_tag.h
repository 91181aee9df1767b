// A tag that a block waits for. python/papr/blocks/common/awaited.py is its twin.
#pragma once

#include <gnuradio/tags.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace papr {

// Both methods return a warning, once, if it is due.
class AwaitedTag {
public:
    // An empty key is not awaited.
    explicit AwaitedTag(std::string key) : missing_(std::move(key)) {}

    // Takes the tags of the next samples.
    std::optional<std::string> see(const std::vector<gr::tag_t>& tags)
    {
        if (missing_.empty())
            return {};
        for (const gr::tag_t& tag : tags) {
            const std::string key = pmt::write_string(tag.key);
            if (key == missing_)
                missing_.clear();
            if (seen_.size() < kMostNamed && !std::count(seen_.begin(), seen_.end(), key))
                seen_.push_back(key);
        }
        since_ = since_.value_or(Clock::now());
        return Clock::now() - *since_ >= kPatience ? stop() : std::nullopt;
    }

    std::optional<std::string> stop()
    {
        if (missing_.empty() || !since_)
            return {};
        std::string seen;
        for (const std::string& key : seen_)
            seen += (seen.empty() ? "'" : ", '") + key + "'";
        return "no tag with the key '" + std::exchange(missing_, {}) +
               "' has come: check the key. Those seen so far: " + (seen.empty() ? "none" : seen);
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::seconds kPatience{10};
    static constexpr size_t kMostNamed = 8;

    std::string missing_;
    std::vector<std::string> seen_;
    std::optional<Clock::time_point> since_;
};

} // namespace papr

// Sums and maxima over a sliding window, without ever subtracting.
#pragma once

#include "tile.h"
#include "vector_ops.h"

#include <cstdlib>
#include <memory>

namespace papr {

class Window {
public:
    explicit Window(const Reduction& reduction) : reduction_(reduction) {}

    // Length 0 is all values since the restart. Restarts.
    void resize(size_t length);
    void restart();
    void fetch_meanwhile(const std::array<Lookahead, 3>& ahead) { segment_.ahead = ahead; }

    // Writes each value's window to out_tile, and returns a factor that the results carry.
    // It is 1, unless a sum without end has grown past the range of a float.
    float push(const float* tile, size_t n, float* out_tile);

private:
    bool is_short() const { return length_ && length_ <= kShortWindow; }
    void push_short(const float* tile, size_t n, float* out_tile);

    struct Free {
        void operator()(void* memory) const { std::free(memory); }
    };

    const Reduction& reduction_;
    size_t length_ = 0;
    Segment segment_;
    std::unique_ptr<void, Free> memory_;
    float history_[kShortWindow] = {};
    Tile runs_;
};

} // namespace papr

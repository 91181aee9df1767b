#include "window.h"

#include <algorithm>
#include <new>

namespace papr {

void Window::resize(size_t length)
{
    std::unique_ptr<void, Free> memory;
    void* store = nullptr;
    if (length > kShortWindow) {
        // From calloc, pages that a short stream never reaches are never paid for.
        size_t bytes = (length + 3 * kMaxLanes) * sizeof(float);
        memory.reset(store = std::calloc(bytes, 1));
        if (!store)
            throw std::bad_alloc();
        std::align(kMaxLanes * sizeof(float), 1, store, bytes);
    }
    memory_ = std::move(memory);
    length_ = length;
    segment_.store = static_cast<float*>(store);
    restart();
}

void Window::restart()
{
    segment_ = Segment{segment_.store, length_};
    std::fill_n(history_, kShortWindow, 0.0f);
}

float Window::push(const float* tile, size_t n, float* out_tile)
{
    if (is_short()) {
        push_short(tile, n, out_tile);
        return 1;
    }
    const float scale = !length_ && segment_.carry > 1e37 ? 0x1p-64f : 1;
    reduction_.sliding(segment_, tile, n, scale, out_tile);
    return scale;
}

// Doubles the width of runs of values, and joins those whose widths add up to the length.
void Window::push_short(const float* tile, size_t n, float* out_tile)
{
    const size_t before = length_ - 1;
    float* runs = runs_.data();
    std::copy_n(history_, before, runs);
    std::copy_n(tile, n, runs + before);
    std::copy_n(runs + n, before, history_);

    size_t covered = 0;
    for (size_t width = 1; covered < length_; width *= 2) {
        if (length_ == 2 * width)
            return reduction_.pairwise(runs, runs + width, n, out_tile);
        if (length_ & width) {
            if (covered)
                reduction_.pairwise(out_tile, runs + covered, n, out_tile);
            else
                std::copy_n(runs, n, out_tile);
            covered += width;
        }
        if (covered < length_)
            reduction_.pairwise(runs, runs + width, n + length_ - 2 * width, runs);
    }
}

} // namespace papr

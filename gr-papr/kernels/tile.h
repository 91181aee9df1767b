// Work is done a tile at a time, so that the passes over it stay in the first-level cache.
#pragma once

#include <cstddef>
#include <cstdint>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace papr {

inline constexpr size_t kTile = 1024;

// No target's vectors are used wider than this.
inline constexpr size_t kMaxLanes = 16;

// Windows up to this long are built by doubling, on a tile with their history in front.
inline constexpr size_t kShortWindow = 48;

// kTile floats with slack on both sides, so that vector code needs no loop for the ragged ends.
class Tile {
public:
    float* data() { return storage_ + kSlack; }

private:
    static constexpr size_t kSlack = 64;
    static_assert(kShortWindow + kMaxLanes <= kSlack);
    alignas(64) float storage_[kSlack + kTile + kSlack] = {};
};

// Asks the cache for the tile after one of the caller's. Asking past the end does no harm.
class Lookahead {
public:
    Lookahead() = default;
    Lookahead(const float* tile, size_t floats_per_item)
    {
        if (tile) {
            item_bytes_ = floats_per_item * sizeof(float);
            next_ = reinterpret_cast<uintptr_t>(tile) + kTile * item_bytes_;
        }
    }

    void fetch(size_t item) const
    {
        __builtin_prefetch(reinterpret_cast<const void*>(next_ + item * item_bytes_), 0, 2);
    }

    static void fetch_after(const float* place, size_t floats)
    {
        const uintptr_t address = reinterpret_cast<uintptr_t>(place) + floats * sizeof(float);
        __builtin_prefetch(reinterpret_cast<const void*>(address), 0, 2);
    }

private:
    size_t item_bytes_ = 0;
    // With nothing to fetch, a line that is mapped: asking for another walks the page tables.
    uintptr_t next_ = reinterpret_cast<uintptr_t>(&kTile);
};

// Some x86 processors take a hundred times longer over denormals, which lie far below silence.
class FlushDenormals {
public:
#if defined(__SSE2__)
    FlushDenormals() { _mm_setcsr(saved_ | kFlushToZero | kDenormalsAreZero); }
    ~FlushDenormals() { _mm_setcsr(saved_); }

private:
    static constexpr unsigned kFlushToZero = 0x8000;
    static constexpr unsigned kDenormalsAreZero = 0x0040;
    const unsigned saved_ = _mm_getcsr();
#else
    FlushDenormals() {}
#endif
};

} // namespace papr

// Sharing a long run of samples among threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <system_error>
#include <thread>
#include <vector>

namespace papr {

inline constexpr size_t kPart = size_t{1} << 17;

// Parts lie at fixed places, so that sums added part by part do not depend on the threads.
class Parts {
public:
    Parts(size_t n, size_t threads)
        : n_(n), workers_(std::max<size_t>(1, std::min(threads, n / (4 * kPart))))
    {
    }

    size_t size() const { return (n_ + kPart - 1) / kPart; }
    size_t workers() const { return workers_; }

    // Calls work(worker, part, start, stop), which must not throw, for each part. The caller is
    // worker 0. Each takes the next part when it is free, so one that starts late holds no one up.
    template <class Work> void run(Work work) const
    {
        std::atomic<size_t> next{0};
        const auto take = [&](size_t worker) {
            for (size_t part; (part = next++) < size();)
                work(worker, part, part * kPart, std::min(n_, (part + 1) * kPart));
        };
        std::vector<std::thread> others;
        try {
            for (size_t worker = 1; worker < workers_; ++worker)
                others.emplace_back(take, worker);
        } catch (const std::system_error&) { // Those that there are do it all.
        }
        take(0);
        for (std::thread& other : others)
            other.join();
    }

private:
    const size_t n_;
    const size_t workers_;
};

} // namespace papr

// What the stand-ins for the radios' USB libraries share: a receiver of steady tones, in real time.
//
// RADIO_AIR        pairs of a tone's frequency and its level in dB of the rails, at a gain of 0 dB
// RADIO_NOTES      a file that gets a line "name value" for each setting that the hardware takes
// RADIO_UNPLUG_AT  seconds of signal after which the radio is gone
// RADIO_STALL_AT   seconds of signal after which the host is held up, so that samples are lost
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <mutex>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

inline std::string setting(const char* name, const char* otherwise = "")
{
    const char* value = std::getenv(name);
    return value ? value : otherwise;
}

inline int note(const char* name, double value)
{
    std::ofstream(setting("RADIO_NOTES"), std::ios::app)
        << name << ' ' << std::to_string(value) << '\n';
    return 0;
}

namespace {

class Receiver {
public:
    // I and Q in turn, cut off at the rails, which are at 1.
    using Values = std::vector<float>;
    // A backlog is one buffer over and over, so that it comes faster than it can be read.
    using Deliver = std::function<void(const Values&, bool is_new)>;
    static constexpr double automatic_gain_db = 33;

    int set_rate(double rate) { return change(&Tuning::rate, "rate", rate); }
    int set_frequency(double hz) { return change(&Tuning::frequency, "frequency", hz); }
    int set_gain(double db) { return change(&Tuning::gain_db, "gain", db); }

    void arm() { is_streaming_ = true; }
    void cancel() { is_streaming_ = false; }
    bool is_streaming() const { return is_streaming_; }

    void stream(size_t samples, const Deliver& deliver)
    {
        const double unplug_at = std::stod(setting("RADIO_UNPLUG_AT", "inf"));
        double stall_at = std::stod(setting("RADIO_STALL_AT", "inf"));
        const auto start = std::chrono::steady_clock::now();
        Values values(2 * samples);
        for (double seconds = 0; is_streaming_ && seconds < unplug_at;) {
            for (size_t at = 0; at < values.size(); at += 2 * slice)
                seconds += receive(&values[at]);
            const bool stalls = seconds >= stall_at;
            if (stalls) {
                stall_at = INFINITY;
                seconds += stall_seconds;
            }
            std::this_thread::sleep_until(start + std::chrono::duration<double>(seconds));
            for (int i = 0; i < (stalls ? backlog : 1); ++i)
                deliver(values, i == 0);
        }
        is_streaming_ = false;
    }

    // For the libraries that have a thread of their own.
    int start(size_t samples, const Deliver& deliver)
    {
        arm();
        thread_ = std::thread([=] { stream(samples, deliver); });
        return 0;
    }

    int stop()
    {
        cancel();
        if (thread_.joinable())
            thread_.join();
        return 0;
    }

    ~Receiver() { stop(); }

private:
    struct Tuning {
        double rate = 2.048e6, frequency = 100e6, gain_db = automatic_gain_db;
    };
    struct Tone {
        double frequency, level_db;
        std::complex<double> phase = 1;
    };

    static constexpr size_t slice = 256;
    // Of signal, for which samples still come on the old settings.
    static constexpr double lag_seconds = 0.04;
    // The backlog overflows a driver's ring of 15 buffers, and is still less than the stall's
    // worth.
    static constexpr double stall_seconds = 2;
    static constexpr int backlog = 24;

    static std::vector<Tone> air()
    {
        std::vector<Tone> tones;
        std::istringstream words(setting("RADIO_AIR"));
        for (Tone tone; words >> tone.frequency >> tone.level_db;)
            tones.push_back(tone);
        return tones;
    }

    int change(double Tuning::* field, const char* name, double value)
    {
        std::lock_guard lock(mutex_);
        wanted_.*field = value;
        lag_ = lag_seconds;
        return note(name, value);
    }

    // Fill a slice, and return its length in seconds.
    double receive(float* out)
    {
        {
            std::lock_guard lock(mutex_);
            if ((lag_ -= slice / live_.rate) < 0)
                live_ = wanted_;
        }
        std::fill_n(out, 2 * slice, 0.f);
        for (Tone& tone : tones_) {
            const double cycles = (tone.frequency - live_.frequency) / live_.rate;
            if (std::abs(cycles) >= 0.5)
                continue;
            const double amplitude = std::pow(10, (tone.level_db + live_.gain_db) / 20);
            const auto turn = std::polar(1.0, 2 * M_PI * cycles);
            for (size_t i = 0; i < slice; ++i, tone.phase *= turn) {
                out[2 * i] += amplitude * tone.phase.real();
                out[2 * i + 1] += amplitude * tone.phase.imag();
            }
        }
        std::transform(out, out + 2 * slice, out, [](float v) { return std::clamp(v, -1.f, 1.f); });
        return slice / live_.rate;
    }

    std::vector<Tone> tones_ = air();
    std::mutex mutex_;
    Tuning wanted_, live_;
    double lag_ = 0;
    std::atomic<bool> is_streaming_ = false;
    std::thread thread_;
};

Receiver receiver;

template <typename Device> int open_device(Device** device)
{
    *device = reinterpret_cast<Device*>(&receiver);
    return 0;
}

} // namespace

// What the stand-ins for whole Soapy drivers share: one receiver, its tuning and its stream.
#pragma once

#include "receiver.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <deque>

namespace {

using Names = std::vector<std::string>;
using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;

class Radio : public SoapySDR::Device {
public:
    size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_RX; }
    Names listAntennas(int, size_t) const override { return {"RX"}; }

    RangeList getFrequencyRange(int, size_t) const override { return {Range(1e3, 2e9)}; }
    void setFrequency(int, size_t, double hz, const Kwargs&) override
    {
        receiver.set_frequency(frequency_ = hz);
    }
    double getFrequency(int, size_t) const override { return frequency_; }

    void setSampleRate(int, size_t, double rate) override { receiver.set_rate(rate_ = rate); }
    double getSampleRate(int, size_t) const override { return rate_; }

    Names getStreamFormats(int, size_t) const override { return {"CF32"}; }
    SoapySDR::Stream* setupStream(int, const std::string&, const std::vector<size_t>&,
                                  const Kwargs&) override
    {
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }
    int activateStream(SoapySDR::Stream*, int, long long, size_t) override
    {
        return receiver.start(4096, [this](const Receiver::Values& values, bool) {
            std::lock_guard lock(mutex_);
            waiting_.insert(waiting_.end(), values.begin(), values.end());
        });
    }
    int deactivateStream(SoapySDR::Stream*, int, long long) override { return receiver.stop(); }
    int readStream(SoapySDR::Stream*, void* const* buffers, size_t room, int& flags, long long&,
                   long) override
    {
        std::this_thread::sleep_for(std::chrono::microseconds(200));
        std::lock_guard lock(mutex_);
        const size_t count = std::min(room, waiting_.size() / 2);
        std::copy_n(waiting_.begin(), 2 * count, static_cast<float*>(buffers[0]));
        waiting_.erase(waiting_.begin(), waiting_.begin() + 2 * count);
        flags = 0;
        return count ? count : SOAPY_SDR_TIMEOUT;
    }

protected:
    double frequency_ = 200e6, rate_ = 2e6;

private:
    std::mutex mutex_;
    std::deque<float> waiting_;
};

template <typename Device> SoapySDR::Registry registered(const char* name)
{
    return {name, [](const Kwargs&) { return SoapySDR::KwargsList{{{"serial", "1"}}}; },
            [](const Kwargs& arguments) -> SoapySDR::Device* { return new Device(arguments); },
            SOAPY_SDR_ABI_VERSION};
}

} // namespace

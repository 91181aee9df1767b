// A Soapy driver with the habits of SoapySDRPlay3 0.5 on an RSP1A, whose own library is not free.
// Its gains are reductions, any word but "false" turns a switch on, and it applies its arguments
// as it opens.
//
// RADIO_ADDS_CORRECTION  as in older versions, the frequency reads with the ppm added to it
#include "receiver.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <deque>

namespace {

using Names = std::vector<std::string>;
using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;

class Rsp : public SoapySDR::Device {
public:
    explicit Rsp(const Kwargs& arguments)
    {
        for (const auto& [key, value] : arguments)
            writeSetting(key, value);
    }

    size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_RX; }
    Names listAntennas(int, size_t) const override { return {"RX"}; }

    SoapySDR::ArgInfoList getSettingInfo() const override
    {
        SoapySDR::ArgInfoList list(2);
        list[0].key = "biasT_ctrl";
        list[1].key = "a_newer_switch";
        list[0].type = list[1].type = SoapySDR::ArgInfo::BOOL;
        return list;
    }
    void writeSetting(const std::string& key, const std::string& value) override
    {
        if (key == "rfgain_sel")
            setGain(SOAPY_SDR_RX, 0, "RFGR", std::stoi(value));
        else if (key == "biasT_ctrl" || key == "a_newer_switch")
            note(key.c_str(), value != "false");
    }

    Names listGains(int, size_t) const override { return {"IFGR", "RFGR"}; }
    bool hasGainMode(int, size_t) const override { return true; }
    bool getGainMode(int, size_t) const override { return is_automatic_; }
    void setGainMode(int, size_t, bool is_automatic) override { is_automatic_ = is_automatic; }
    Range getGainRange(int, size_t, const std::string& name) const override
    {
        return name == "IFGR" ? Range(20, 59) : Range(0, 9);
    }
    double getGain(int, size_t, const std::string& name) const override
    {
        return name == "IFGR" ? if_reduction_ : lna_state_;
    }
    void setGain(int, size_t, const std::string& name, double value) override
    {
        if (name == "RFGR")
            note("lna_state", lna_state_ = value);
        else if (!is_automatic_)
            note("if_reduction", if_reduction_ = value);
        receiver.set_gain(68 - if_reduction_ - 6 * lna_state_);
    }

    Names listFrequencies(int, size_t) const override { return {"RF", "CORR"}; }
    RangeList getFrequencyRange(int, size_t, const std::string& name) const override
    {
        return name == "RF" ? RangeList{Range(1e3, 2e9)} : RangeList{};
    }
    RangeList getFrequencyRange(int, size_t) const override { return {Range(1e3, 2e9)}; }
    void setFrequency(int, size_t, double hz, const Kwargs&) override
    {
        receiver.set_frequency(frequency_ = hz);
    }
    double getFrequency(int, size_t, const std::string& name) const override
    {
        return name == "RF" ? frequency_ : ppm_;
    }
    double getFrequency(int, size_t) const override
    {
        return frequency_ + ppm_ * !setting("RADIO_ADDS_CORRECTION").empty();
    }
    bool hasFrequencyCorrection(int, size_t) const override { return true; }
    void setFrequencyCorrection(int, size_t, double ppm) override { note("ppm", ppm_ = ppm); }
    double getFrequencyCorrection(int, size_t) const override { return ppm_; }

    RangeList getSampleRateRange(int, size_t) const override
    {
        return {Range(250e3, 250e3), Range(1e6, 1e6), Range(2e6, 10.66e6)};
    }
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

private:
    bool is_automatic_ = true;
    int if_reduction_ = 50, lna_state_ = 0;
    double frequency_ = 200e6, ppm_ = 0, rate_ = 2e6;
    std::mutex mutex_;
    std::deque<float> waiting_;
};

const SoapySDR::Registry entry(
    "sdrplay", [](const Kwargs&) { return SoapySDR::KwargsList{{{"serial", "1"}}}; },
    [](const Kwargs& arguments) -> SoapySDR::Device* { return new Rsp(arguments); },
    SOAPY_SDR_ABI_VERSION);

} // namespace

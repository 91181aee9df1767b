// A Soapy driver with a habit of SoapyBladeRF on a bladeRF 1, and one of SoapyUHD on a B200.
// Its filter stays at 28 MHz until it is set, and it cannot read its gain mode back.
//
// RADIO_STAGE  the name of its gain stage
#include "soapy_device.h"

namespace {

class TwoHabits : public Radio {
public:
    explicit TwoHabits(const Kwargs&) { note("bandwidth", bandwidth_); }

    Names listGains(int, size_t) const override { return {setting("RADIO_STAGE", "PGA")}; }
    bool hasGainMode(int, size_t) const override { return true; }
    void setGainMode(int, size_t, bool is_automatic) override { note("automatic", is_automatic); }
    Range getGainRange(int, size_t, const std::string&) const override { return Range(0, 60); }
    double getGain(int, size_t, const std::string&) const override { return gain_; }
    void setGain(int, size_t, const std::string&, double db) override
    {
        receiver.set_gain(gain_ = db);
    }

    RangeList getSampleRateRange(int, size_t) const override { return {Range(80e3, 40e6)}; }
    RangeList getBandwidthRange(int, size_t) const override { return {Range(1.5e6, 28e6)}; }
    void setBandwidth(int, size_t, double hz) override { note("bandwidth", bandwidth_ = hz); }
    double getBandwidth(int, size_t) const override { return bandwidth_; }

private:
    double gain_ = 0, bandwidth_ = 28e6;
};

const auto entry = registered<TwoHabits>("two_habits");

} // namespace

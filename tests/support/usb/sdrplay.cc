// A Soapy driver with the habits of SoapySDRPlay3 0.5 on an RSP1A, whose own library is not free.
// Its gains are reductions, any word but "false" turns a switch on, and it applies its arguments
// as it opens.
//
// RADIO_ADDS_CORRECTION  as in older versions, the frequency reads with the ppm added to it
// RADIO_LAST_STATE       of the LNA, as the driver lists it for another model
#include "soapy_device.h"

namespace {

class Rsp : public Radio {
public:
    explicit Rsp(const Kwargs& arguments)
    {
        for (const auto& [key, value] : arguments)
            writeSetting(key, value);
    }

    Names listAntennas(int, size_t) const override { return {"RX", "Hi-Z"}; }
    void setAntenna(int, size_t, const std::string& name) override { antenna_ = name; }
    std::string getAntenna(int, size_t) const override { return antenna_; }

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
        return name == "IFGR" ? Range(20, 59)
                              : Range(0, std::stoi(setting("RADIO_LAST_STATE", "9")));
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

private:
    bool is_automatic_ = true;
    int if_reduction_ = 50, lna_state_ = 0;
    double ppm_ = 0;
    std::string antenna_ = "RX";
};

const auto entry = registered<Rsp>("sdrplay");

} // namespace

// A SoapySDR driver named "rtlsdr" that replays $REPLAY_FOLDER/dongle.cu8 at the sample rate, and
// notes its settings in dongle.calls there. Without that file there is no device. At the file's end
// it falls silent, as an unplugged dongle does, unless REPLAY_LOOP is set.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <iterator>
#include <thread>

namespace {

std::string in_folder(const std::string& name)
{
    const char* folder = std::getenv("REPLAY_FOLDER");
    return folder ? folder + ("/" + name) : "";
}

class Replay : public SoapySDR::Device {
public:
    Replay()
    {
        std::ifstream file(in_folder("dongle.cu8"), std::ios::binary);
        if (!file)
            throw std::runtime_error("No RTL-SDR devices found!");
        bytes_.assign(std::istreambuf_iterator<char>(file), {});
    }

    size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_RX; }
    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override
    {
        SoapySDR::ArgInfo buffer_length;
        buffer_length.key = "bufflen";
        return {buffer_length};
    }
    SoapySDR::Stream* setupStream(int, const std::string&, const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }
    int activateStream(SoapySDR::Stream*, int, long long, size_t) override { return 0; }
    int deactivateStream(SoapySDR::Stream*, int, long long) override { return 0; }

    int readStream(SoapySDR::Stream*, void* const* buffers, size_t room, int&, long long&,
                   long timeout_us) override
    {
        if (at_ == bytes_.size() && std::getenv("REPLAY_LOOP"))
            at_ = 0;
        const size_t count = std::min({room, size_t{8192}, (bytes_.size() - at_) / 2});
        std::this_thread::sleep_for(
            std::chrono::duration<double>(count ? count / rate_ : timeout_us * 1e-6));
        for (size_t i = 0; i < 2 * count; ++i)
            static_cast<float*>(buffers[0])[i] = (bytes_[at_++] - 127.4f) / 128;
        return count ? static_cast<int>(count) : SOAPY_SDR_TIMEOUT;
    }

    void setSampleRate(int, size_t, double rate) override { rate_ = note("rate", rate); }
    double getSampleRate(int, size_t) const override { return rate_; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{225e3, 3.2e6}}; }

    std::vector<std::string> listFrequencies(int, size_t) const override { return {"RF"}; }
    void setFrequency(int, size_t, const std::string&, double hz, const SoapySDR::Kwargs&) override
    {
        frequency_ = note("frequency", hz);
    }
    double getFrequency(int, size_t, const std::string&) const override { return frequency_; }
    bool hasFrequencyCorrection(int, size_t) const override { return true; }

    bool hasGainMode(int, size_t) const override { return true; }
    void setGainMode(int, size_t, bool automatic) override { note("agc", automatic); }
    std::vector<std::string> listGains(int, size_t) const override { return {"TUNER"}; }
    SoapySDR::Range getGainRange(int, size_t, const std::string&) const override
    {
        return {0, 49.6};
    }
    void setGain(int, size_t, const std::string&, double db) override { note("gain", db); }

private:
    static double note(const char* name, double value)
    {
        std::ofstream(in_folder("dongle.calls"), std::ios::app)
            << name << ' ' << std::to_string(value) << '\n';
        return value;
    }

    std::vector<unsigned char> bytes_;
    size_t at_ = 0;
    double rate_ = 2.048e6;
    double frequency_ = 100e6;
};

const SoapySDR::Registry registry(
    "rtlsdr",
    [](const SoapySDR::Kwargs&) {
        return SoapySDR::KwargsList(std::ifstream(in_folder("dongle.cu8")).good());
    },
    [](const SoapySDR::Kwargs&) -> SoapySDR::Device* { return new Replay; }, SOAPY_SDR_ABI_VERSION);

} // namespace

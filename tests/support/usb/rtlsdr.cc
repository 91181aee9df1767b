// A stand-in for librtlsdr, to be preloaded under the real rtl_tcp and SoapyRTLSDR.
//
// RADIO_TUNER   R820T, E4000, or none for no dongle
// RADIO_REPLAY  a cu8 file to repeat in place of the tones
// RADIO_STICKS  cancel or close: the call that never returns once there has been a stream
#include "receiver.h"

#include <rtl-sdr.h>

#include <cerrno>
#include <cstring>
#include <iterator>

namespace {

const std::string tuner = setting("RADIO_TUNER", "R820T");
const bool is_e4000 = tuner == "E4000";
const std::vector<int> gains =
    is_e4000
        ? std::vector{-10, 15, 40, 65, 90, 115, 140, 165, 190, 215, 240, 290, 340, 420}
        : std::vector{0,   9,   14,  27,  37,  77,  87,  125, 144, 157, 166, 197, 207, 229, 254,
                      280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496};
constexpr char serial_number[] = "00000001";

uint32_t told_rate, told_frequency;
int told_gain, told_ppm;
std::atomic<bool> has_streamed;

void stick_in(const char* call)
{
    if (has_streamed && setting("RADIO_STICKS") == call)
        std::this_thread::sleep_for(std::chrono::hours(1));
}

int set_manual_gain(int tenths)
{
    note("automatic", 0);
    return receiver.set_gain(tenths / 10.0);
}

} // namespace

uint32_t rtlsdr_get_device_count()
{
    return tuner != "none";
}
const char* rtlsdr_get_device_name(uint32_t)
{
    return "Stand-in";
}
int rtlsdr_get_index_by_serial(const char* serial)
{
    return strcmp(serial, serial_number) ? -3 : 0;
}
int rtlsdr_open(rtlsdr_dev_t** device, uint32_t)
{
    note("is_open", 1);
    return open_device(device);
}
int rtlsdr_close(rtlsdr_dev_t*)
{
    stick_in("close");
    return note("is_open", 0);
}

int rtlsdr_get_device_usb_strings(uint32_t, char* maker, char* product, char* serial)
{
    for (char* text : {maker, product, serial})
        if (text)
            strcpy(text, serial_number);
    return 0;
}

int rtlsdr_get_usb_strings(rtlsdr_dev_t*, char* maker, char* product, char* serial)
{
    return rtlsdr_get_device_usb_strings(0, maker, product, serial);
}

rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t*)
{
    return is_e4000 ? RTLSDR_TUNER_E4000 : RTLSDR_TUNER_R820T;
}

int rtlsdr_set_sample_rate(rtlsdr_dev_t*, uint32_t rate)
{
    const bool has_it =
        (rate > 225'000 && rate <= 300'000) || (rate > 900'000 && rate <= 3'200'000);
    return has_it ? receiver.set_rate(told_rate = rate) : -EINVAL;
}

// Out of its range, a tuner's loop does not lock. An R820T reports success all the same.
int rtlsdr_set_center_freq(rtlsdr_dev_t*, uint32_t hz)
{
    const bool locks = is_e4000 ? hz >= 52e6 && hz <= 2200e6 : hz >= 24e6 && hz <= 1766e6;
    const bool fails = is_e4000 && !locks;
    told_frequency = fails ? 0 : hz;
    receiver.set_frequency(locks ? hz : 0);
    return fails ? -1 : 0;
}

int rtlsdr_set_freq_correction(rtlsdr_dev_t*, int ppm)
{
    return ppm == told_ppm ? -2 : note("ppm", told_ppm = ppm);
}

int rtlsdr_get_tuner_gains(rtlsdr_dev_t*, int* out)
{
    if (out)
        std::copy(gains.begin(), gains.end(), out);
    return gains.size();
}

// Manual mode starts at the least gain.
int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t*, int is_manual)
{
    if (is_manual)
        return set_manual_gain(gains.front());
    note("automatic", 1);
    return receiver.set_gain(Receiver::automatic_gain_db);
}

// An E4000 refuses a gain that it lacks. An R820T takes the next step, which past the last is
// lower.
int rtlsdr_set_tuner_gain(rtlsdr_dev_t*, int gain)
{
    const auto step = std::lower_bound(gains.begin(), gains.end(), gain);
    const bool fails = is_e4000 && (step == gains.end() || *step != gain);
    told_gain = fails ? 0 : gain;
    return fails ? -EINVAL : set_manual_gain(step == gains.end() ? 488 : *step);
}

uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t*)
{
    return told_rate;
}
uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t*)
{
    return told_frequency;
}
int rtlsdr_get_freq_correction(rtlsdr_dev_t*)
{
    return told_ppm;
}
int rtlsdr_get_tuner_gain(rtlsdr_dev_t*)
{
    return told_gain;
}

int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t*, uint32_t hz)
{
    return note("bandwidth", hz);
}
int rtlsdr_set_tuner_if_gain(rtlsdr_dev_t*, int, int gain)
{
    return note("if_gain", gain);
}
int rtlsdr_set_bias_tee(rtlsdr_dev_t*, int on)
{
    return note("bias_tee", on);
}
int rtlsdr_set_agc_mode(rtlsdr_dev_t*, int on)
{
    return note("digital_agc", on);
}
int rtlsdr_set_direct_sampling(rtlsdr_dev_t*, int on)
{
    return note("direct_sampling", on);
}
int rtlsdr_set_offset_tuning(rtlsdr_dev_t*, int on)
{
    return note("offset_tuning", on);
}
int rtlsdr_set_testmode(rtlsdr_dev_t*, int on)
{
    return note("test_mode", on);
}
int rtlsdr_set_xtal_freq(rtlsdr_dev_t*, uint32_t hz, uint32_t)
{
    return note("crystal", hz);
}
int rtlsdr_reset_buffer(rtlsdr_dev_t*)
{
    return 0;
}

int rtlsdr_read_async(rtlsdr_dev_t*, rtlsdr_read_async_cb_t callback, void* context, uint32_t,
                      uint32_t length)
{
    std::ifstream file(setting("RADIO_REPLAY"), std::ios::binary);
    const std::vector<unsigned char> replay(std::istreambuf_iterator<char>(file), {});
    std::vector<unsigned char> bytes(length && length % 512 == 0 ? length : 1 << 18);
    size_t sent = 0;
    has_streamed = true;
    receiver.arm();
    receiver.stream(bytes.size() / 2, [&](const Receiver::Values& values, bool is_new) {
        for (size_t i = 0; is_new && i < bytes.size(); ++i)
            bytes[i] = replay.empty() ? std::clamp(127.9f + 128 * values[i], 0.f, 255.f)
                                      : replay[sent++ % replay.size()];
        callback(bytes.data(), bytes.size(), context);
    });
    return 0;
}

int rtlsdr_cancel_async(rtlsdr_dev_t*)
{
    stick_in("cancel");
    receiver.cancel();
    return 0;
}

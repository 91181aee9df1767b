// A stand-in for libairspy with an Airspy R2, to be preloaded under the real SoapyAirspy.
// A step of gain is a decibel here. The real library's filter is left out, but not its scale.
#include "receiver.h"

#include <libairspy/airspy.h>

namespace {

constexpr uint32_t rates[] = {10'000'000, 2'500'000};
constexpr float rails = 0.5;
int lna, mixer, vga;

int set_stage(int& stage, int value)
{
    stage = value;
    return receiver.set_gain(lna + mixer + vga);
}

} // namespace

void airspy_lib_version(airspy_lib_version_t* version)
{
    *version = {1, 0, 10};
}
int airspy_list_devices(uint64_t* serials, int)
{
    return *serials = 1;
}
int airspy_open(airspy_device** device)
{
    return open_device(device);
}
int airspy_open_sn(airspy_device** device, uint64_t)
{
    return open_device(device);
}
int airspy_close(airspy_device*)
{
    return receiver.stop();
}

int airspy_get_samplerates(airspy_device*, uint32_t* out, const uint32_t room)
{
    *out = std::size(rates);
    std::copy_n(rates, room, out);
    return 0;
}

int airspy_set_samplerate(airspy_device*, uint32_t rate)
{
    return std::count(rates, std::end(rates), rate) ? receiver.set_rate(rate) : AIRSPY_ERROR_LIBUSB;
}

int airspy_set_freq(airspy_device*, const uint32_t hz)
{
    return receiver.set_frequency(hz);
}
int airspy_set_lna_gain(airspy_device*, uint8_t value)
{
    return set_stage(lna, value);
}
int airspy_set_mixer_gain(airspy_device*, uint8_t value)
{
    return set_stage(mixer, value);
}
int airspy_set_vga_gain(airspy_device*, uint8_t value)
{
    return set_stage(vga, value);
}
int airspy_set_lna_agc(airspy_device*, uint8_t on)
{
    return note("automatic", on);
}
int airspy_set_mixer_agc(airspy_device*, uint8_t on)
{
    return note("automatic", on);
}
int airspy_set_rf_bias(airspy_device*, uint8_t on)
{
    return note("bias_tee", on);
}
int airspy_set_packing(airspy_device*, uint8_t on)
{
    return note("packing", on);
}
int airspy_set_sample_type(airspy_device*, airspy_sample_type type)
{
    return note("type", type);
}
int airspy_is_streaming(airspy_device*)
{
    return receiver.is_streaming();
}
int airspy_stop_rx(airspy_device*)
{
    return receiver.stop();
}

int airspy_start_rx(airspy_device* device, airspy_sample_block_cb_fn callback, void* context)
{
    constexpr int samples = 1 << 16;
    return receiver.start(samples, [=](Receiver::Values values, bool) {
        for (float& value : values)
            value *= rails;
        airspy_transfer sent{device, context, values.data(), samples, 0, AIRSPY_SAMPLE_FLOAT32_IQ};
        callback(&sent);
    });
}

// A stand-in for libhackrf, to be preloaded under the real SoapyHackRF. Its tables stay the real
// library's. The radio starts at the gain that its last user left.
#include "receiver.h"

#include <libhackrf/hackrf.h>

#include <cstring>

namespace {

uint32_t amplifier, lna = 24, vga = 20;

// As the real library does, cut a gain down to the stage's step.
int set_stage(uint32_t& stage, uint32_t db, uint32_t step, uint32_t most)
{
    if (db > most)
        return HACKRF_ERROR_INVALID_PARAM;
    stage = db - db % step;
    return receiver.set_gain(amplifier + lna + vga);
}

} // namespace

int hackrf_init()
{
    return set_stage(amplifier, amplifier, 14, 14);
}
int hackrf_exit()
{
    return 0;
}
void hackrf_device_list_free(hackrf_device_list_t*) {}
int hackrf_device_list_open(hackrf_device_list_t*, int, hackrf_device** d)
{
    return open_device(d);
}
int hackrf_open_by_serial(const char*, hackrf_device** device)
{
    return open_device(device);
}
int hackrf_close(hackrf_device*)
{
    return receiver.stop();
}

hackrf_device_list_t* hackrf_device_list()
{
    static hackrf_device_list_t list{nullptr, nullptr, nullptr, 1, nullptr, 0};
    return &list;
}

int hackrf_board_id_read(hackrf_device*, uint8_t* id)
{
    *id = 2;
    return 0;
}

int hackrf_version_string_read(hackrf_device*, char* text, uint8_t)
{
    strcpy(text, "stand-in");
    return 0;
}

int hackrf_board_partid_serialno_read(hackrf_device*, read_partid_serialno_t* numbers)
{
    *numbers = {{0, 1}, {0, 0, 0, 1}};
    return 0;
}

int hackrf_set_freq(hackrf_device*, uint64_t hz)
{
    return receiver.set_frequency(hz);
}
int hackrf_set_sample_rate(hackrf_device*, double rate)
{
    return receiver.set_rate(rate);
}
int hackrf_set_amp_enable(hackrf_device*, uint8_t on)
{
    return set_stage(amplifier, 14 * on, 14, 14);
}
int hackrf_set_lna_gain(hackrf_device*, uint32_t db)
{
    return set_stage(lna, db, 8, 40);
}
int hackrf_set_vga_gain(hackrf_device*, uint32_t db)
{
    return set_stage(vga, db, 2, 62);
}
int hackrf_set_antenna_enable(hackrf_device*, uint8_t on)
{
    return note("bias_tee", on);
}
int hackrf_set_baseband_filter_bandwidth(hackrf_device*, uint32_t hz)
{
    return note("bandwidth", hz);
}
int hackrf_is_streaming(hackrf_device*)
{
    return receiver.is_streaming();
}
int hackrf_stop_rx(hackrf_device*)
{
    return receiver.stop();
}

int hackrf_start_rx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    constexpr int length = 1 << 18;
    return receiver.start(length / 2, [=](const Receiver::Values& values, bool) {
        std::vector<uint8_t> bytes(length);
        for (int i = 0; i < length; ++i)
            bytes[i] = static_cast<int8_t>(std::lround(127 * values[i]));
        hackrf_transfer sent{device, bytes.data(), length, length, context, nullptr};
        callback(&sent);
    });
}

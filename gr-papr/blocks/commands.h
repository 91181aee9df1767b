// Reads messages on a cmd port, as python/papr/blocks/common/commands.py does.
#pragma once

#include <pmt/pmt.h>

#include <limits>
#include <string>
#include <utility>
#include <vector>

namespace papr {

// Returns no commands if the message is not a symbol, a (key . value) pair or a dictionary.
inline std::vector<std::pair<std::string, pmt::pmt_t>> read_commands(pmt::pmt_t message)
{
    const auto is_entry = [](const pmt::pmt_t& value) {
        return pmt::is_pair(value) && pmt::is_symbol(pmt::car(value));
    };
    if (pmt::is_symbol(message))
        message = pmt::cons(message, pmt::PMT_NIL);
    if (is_entry(message))
        message = pmt::list1(message);
    std::vector<std::pair<std::string, pmt::pmt_t>> commands;
    for (; pmt::is_pair(message) && is_entry(pmt::car(message)); message = pmt::cdr(message))
        commands.emplace_back(pmt::symbol_to_string(pmt::caar(message)), pmt::cdar(message));
    if (!pmt::is_null(message))
        commands.clear();
    return commands;
}

inline double number_or_nan(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    if (pmt::is_real(value) || pmt::is_integer(value))
        return pmt::to_double(value);
    return std::numeric_limits<double>::quiet_NaN();
}

} // namespace papr

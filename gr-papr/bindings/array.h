#pragma once

#include <pybind11/pybind11.h>

namespace papr {

namespace py = pybind11;

// A view of a contiguous array. The buffer protocol, unlike pybind11's arrays, is the same under
// NumPy 1 and 2.
class Array {
public:
    Array(const py::buffer& buffer, bool writable) : info_(buffer.request(writable))
    {
        if (!PyBuffer_IsContiguous(info_.view(), 'C'))
            throw py::value_error("arrays must be contiguous");
    }

    size_t size() const { return info_.size; }
    bool is_complex() const { return info_.format == "Zf"; }
    bool has_floats() const { return info_.format == "f"; }

    float* samples() const { return as<float>(is_complex() || has_floats()); }
    float* floats() const { return as<float>(has_floats()); }
    int64_t* integers() const
    {
        return as<int64_t>(info_.itemsize == 8 && (info_.format == "l" || info_.format == "q"));
    }

private:
    template <class T> T* as(bool has_type) const
    {
        if (!has_type)
            throw py::type_error("an array has the wrong type: " + info_.format);
        return static_cast<T*>(info_.ptr);
    }

    py::buffer_info info_;
};

} // namespace papr

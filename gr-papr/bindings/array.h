#pragma once

#include <pybind11/pybind11.h>

#include <string_view>

namespace papr {

namespace py = pybind11;

// A view of a contiguous array. The buffer protocol, unlike pybind11's arrays, is the same under
// NumPy 1 and 2.
class Array {
public:
    Array(const py::buffer& buffer, bool writable)
    {
        if (PyObject_GetBuffer(buffer.ptr(), &view_, writable ? PyBUF_RECORDS : PyBUF_RECORDS_RO))
            throw py::error_already_set();
        if (!PyBuffer_IsContiguous(&view_, 'C')) {
            PyBuffer_Release(&view_);
            throw py::value_error("arrays must be contiguous");
        }
    }
    Array(Array&& other) noexcept : view_(other.view_) { other.view_.obj = nullptr; }
    ~Array() { PyBuffer_Release(&view_); }

    size_t size() const { return view_.len / view_.itemsize; }
    size_t row_length() const { return view_.ndim ? view_.shape[view_.ndim - 1] : 1; }
    std::string_view format() const { return view_.format; }
    bool is_complex() const { return format() == "Zf"; }
    bool has_floats() const { return format() == "f"; }

    const void* bytes() const { return view_.buf; }
    float* samples() const { return as<float>(is_complex() || has_floats()); }
    float* floats() const { return as<float>(has_floats()); }
    float* pairs() const { return as<float>(is_complex()); }
    double* doubles() const { return as<double>(format() == "d"); }
    int16_t* shorts() const { return as<int16_t>(format() == "h"); }
    int64_t* integers() const
    {
        return as<int64_t>(view_.itemsize == 8 && (format() == "l" || format() == "q"));
    }

private:
    template <class T> T* as(bool has_type) const
    {
        if (!has_type)
            throw py::type_error("an array has the wrong type: " + std::string(format()));
        return static_cast<T*>(view_.buf);
    }

    Py_buffer view_;
};

} // namespace papr

// What the binding files share. Each topic has one registering function.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <cstdint>
#include <vector>

#include "poolsieve/mask.hpp"

namespace py = pybind11;

namespace poolsieve::bindings {

void bind_design(py::module_& module);
void bind_results(py::module_& module);
void bind_decoders(py::module_& module);
void bind_batch(py::module_& module);
void bind_bench(py::module_& module);
void bind_bayes(py::module_& module);
void bind_baselines(py::module_& module);
void bind_structured(py::module_& module);

/// An argument converted, if need be, to a contiguous array. Python checks the values first.
template <typename T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

/// For `def`: the call runs without the GIL.
using NoGil = py::call_guard<py::gil_scoped_release>;

template <typename T>
std::vector<T> to_vector(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

template <typename Out, typename In>
py::array_t<Out> to_array(const std::vector<In>& values) {
  py::array_t<Out> array(static_cast<py::ssize_t>(values.size()));
  std::copy(values.begin(), values.end(), array.mutable_data());
  return array;
}

/// Indices and counts reach Python as int64, which neither wraps nor needs a cast to index.
inline py::array_t<std::int64_t> to_int64(const Indices& values) {
  return to_array<std::int64_t>(values);
}

inline py::array_t<bool> to_flags(const Mask& mask) {
  py::array_t<bool> flags(static_cast<py::ssize_t>(mask.size()));
  bool* const out = flags.mutable_data();
  for (std::size_t at = 0; at < mask.size(); ++at) out[at] = mask.test(at);
  return flags;
}

template <typename Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release release;
  return work();
}

/// A poll that lets Ctrl-C through while the GIL is released.
Poll signal_poll();

}  // namespace poolsieve::bindings

#include "decoders/batch.hpp"

#include "bindings.hpp"
#include "check.hpp"

namespace poolsieve::bindings {
namespace {

/// Straight from NumPy's C interface: `py::array_t` would add a good part of a run's time.
py::list to_list(const std::vector<Indices>& supports) {
  const auto& numpy = py::detail::npy_api::get();
  const py::dtype int64 = py::dtype::of<std::int64_t>();
  py::list list(supports.size());
  for (std::size_t run = 0; run < supports.size(); ++run) {
    const auto size = static_cast<Py_intptr_t>(supports[run].size());
    PyObject* const array = numpy.PyArray_NewFromDescr_(numpy.PyArray_Type_, int64.inc_ref().ptr(),
                                                        1, &size, nullptr, nullptr, 0, nullptr);
    if (array == nullptr) throw py::error_already_set();
    PyList_SET_ITEM(list.ptr(), static_cast<py::ssize_t>(run), array);
    std::copy(supports[run].begin(), supports[run].end(),
              reinterpret_cast<std::int64_t*>(py::detail::array_proxy(array)->data));
  }
  return list;
}

py::list decode_all(const Decoder& decoder, const Design& design,
                    const std::vector<detail::Run>& runs, std::size_t threads) {
  return to_list(without_gil(
      [&] { return detail::decode_runs(design, runs, decoder, threads, signal_poll()); }));
}

py::list decode_rows(const Decoder& decoder, const Design& design, const Array<bool>& outcomes,
                     std::size_t threads) {
  detail::require(outcomes.ndim() == 2, "the outcomes' dimensions", "2", outcomes.ndim());
  const auto pools = static_cast<std::size_t>(outcomes.shape(1));
  detail::require(pools == design.n_pools(), "a run's length", "the number of pools", pools);
  const auto* const first = reinterpret_cast<const std::uint8_t*>(outcomes.data());
  std::vector<detail::Run> runs(static_cast<std::size_t>(outcomes.shape(0)));
  for (std::size_t run = 0; run < runs.size(); ++run) runs[run].flags = first + run * pools;
  return decode_all(decoder, design, runs, threads);
}

/// The tuple keeps the results alive, so that they need not be copied.
py::list decode_results(const Decoder& decoder, const Design& design, const py::tuple& results,
                        std::size_t threads) {
  std::vector<detail::Run> runs;
  runs.reserve(results.size());
  for (const py::handle each : results) runs.push_back({&each.cast<const Results&>(), nullptr});
  return decode_all(decoder, design, runs, threads);
}

}  // namespace

void bind_batch(py::module_& module) {
  module.def("decode_rows", decode_rows);
  module.def("decode_batch", decode_results);
}

}  // namespace poolsieve::bindings

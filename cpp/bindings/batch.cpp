#include "bindings.hpp"
#include "check.hpp"
#include "parallel.hpp"
#include "poolsieve/decoder.hpp"

namespace poolsieve::bindings {
namespace {

py::list to_list(const std::vector<Indices>& supports) {
  py::list list(supports.size());
  for (std::size_t run = 0; run < supports.size(); ++run) list[run] = to_int64(supports[run]);
  return list;
}

/// Each thread packs its own rows, so that little is left for one thread to do.
py::list decode_rows(const Decoder& decoder, const Design& design, const Array<bool>& outcomes,
                     std::size_t threads) {
  detail::require(outcomes.ndim() == 2, "the outcomes' dimensions", "2", outcomes.ndim());
  const auto* const first = reinterpret_cast<const std::uint8_t*>(outcomes.data());
  const auto pools = static_cast<std::size_t>(outcomes.shape(1));
  std::vector<Indices> supports(static_cast<std::size_t>(outcomes.shape(0)));
  without_gil([&] {
    detail::parallel_for(
        supports.size(), threads, signal_poll(), [&](std::size_t run, const Poll& poll) {
          const std::vector<std::uint8_t> row(first + run * pools, first + (run + 1) * pools);
          supports[run] = decoder.support(design, Results::from_binary(row), poll);
        });
  });
  return to_list(supports);
}

}  // namespace

void bind_batch(py::module_& module) {
  module.def("decode_rows", decode_rows);
  module.def("decode_batch", [](const Decoder& decoder, const Design& design,
                                const std::vector<Results>& runs, std::size_t threads) {
    return to_list(
        without_gil([&] { return decode_batch(design, runs, decoder, threads, signal_poll()); }));
  });
}

}  // namespace poolsieve::bindings

#include "poolsieve/design.hpp"

#include "bindings.hpp"
#include "check.hpp"
#include "matrix.hpp"
#include "poolsieve/designs.hpp"

namespace poolsieve::bindings {
namespace {

using detail::DesignAccess;

Design from_memberships(std::size_t samples, std::size_t pools, const Array<Index>& pool_indices,
                        const Array<Index>& sample_indices) {
  const Indices in_pool = to_vector(pool_indices);
  const Indices of_sample = to_vector(sample_indices);
  return without_gil([&] { return Design::from_memberships(samples, pools, in_pool, of_sample); });
}

py::array_t<std::int64_t> pools_of(const Design& design, const Array<Index>& samples) {
  Indices all;
  Indices pools;
  for (const Index sample : to_vector(samples)) {
    design.pools_of(sample, pools);
    all.insert(all.end(), pools.begin(), pools.end());
  }
  return to_int64(all);
}

py::array_t<std::int64_t> samples_of(const Design& design, Index pool) {
  Indices samples;
  design.samples_of(pool, samples);
  return to_int64(samples);
}

Design stored_as(const Design& design, bool lists, const std::string& kernel) {
  return DesignAccess::build(detail::rows_of(design),
                             lists ? detail::Storage::kLists : detail::Storage::kBits,
                             detail::find_kernel(kernel));
}

}  // namespace

void bind_design(py::module_& module) {
  py::class_<Design>(module, "Design")
      .def_static("from_memberships", from_memberships)
      .def_property_readonly("n_samples", &Design::n_samples)
      .def_property_readonly("n_pools", &Design::n_pools)
      .def_property_readonly("n_memberships", &Design::n_memberships)
      .def("storage", [](const Design& self) { return DesignAccess::matrix(self).storage(); })
      .def("pool_sizes", [](const Design& self) { return to_int64(self.pool_sizes()); })
      .def("weights", [](const Design& self) { return to_int64(self.weights()); })
      .def("members", [](const Design& self) { return to_int64(detail::rows_of(self).members); })
      .def("pools_of", pools_of)
      .def("samples_of", samples_of)
      .def("stored_as", stored_as, NoGil());
  module.def("check_design_size", detail::check_design_size);
  module.def("bernoulli", designs::bernoulli, NoGil());
  module.def("constant_weight", designs::constant_weight, NoGil());
}

}  // namespace poolsieve::bindings

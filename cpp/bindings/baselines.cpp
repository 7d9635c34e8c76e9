#include "poolsieve/baselines.hpp"
#include "bindings.hpp"

namespace poolsieve::bindings {

void bind_baselines(py::module_& module) {
  py::class_<Saffron, Decoder>(module, "Saffron").def(py::init<const SaffronScheme&>());
  py::class_<SaffronScheme>(module, "SaffronScheme")
      .def(py::init(&SaffronScheme::within))
      .def_readonly("weight", &SaffronScheme::weight)
      .def("design", designs::saffron, NoGil());

  py::class_<Splitting, Decoder>(module, "Splitting").def(py::init<const SplittingScheme&>());
  py::class_<SplittingScheme>(module, "SplittingScheme")
      .def_static("noiseless", SplittingScheme::noiseless)
      .def_static("noisy", SplittingScheme::noisy)
      .def_readonly("leaf_labels", &SplittingScheme::leaf_labels)
      .def("design", designs::splitting, NoGil());
}

}  // namespace poolsieve::bindings

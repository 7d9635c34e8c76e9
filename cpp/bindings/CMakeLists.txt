set(PYBIND11_FINDPYTHON ON)
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
# NO_EXTRAS: link-time optimisation of this thin layer would only slow the build.
pybind11_add_module(_core NO_EXTRAS ${sources})
target_link_libraries(_core PRIVATE poolsieve::core)
poolsieve_internal_target(_core)
# Most of each file's time goes on pybind11's templates, so they are compiled as one.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(NOT MSVC)
  target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O2>)
endif()
install(TARGETS _core DESTINATION .)

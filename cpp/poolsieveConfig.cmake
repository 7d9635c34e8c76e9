include(CMakeFindDependencyMacro)
find_dependency(Threads)
include("${CMAKE_CURRENT_LIST_DIR}/poolsieveTargets.cmake")

# A project in C alone needs the C++ linker for the static library.
get_target_property(_poolsieve_type poolsieve::core TYPE)
if(_poolsieve_type STREQUAL "STATIC_LIBRARY" AND NOT CMAKE_CXX_COMPILER_LOADED)
  enable_language(CXX)
endif()
unset(_poolsieve_type)

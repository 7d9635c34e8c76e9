# A cross build has no GoogleTest library for its target, so it can name the sources instead.
set(POOLSIEVE_GTEST_SOURCE "" CACHE PATH "GoogleTest's sources, if it is not installed")
if(POOLSIEVE_GTEST_SOURCE)
  set(BUILD_GMOCK OFF)
  add_subdirectory("${POOLSIEVE_GTEST_SOURCE}" googletest EXCLUDE_FROM_ALL)
else()
  find_package(GTest CONFIG REQUIRED)
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(poolsieve_tests ${sources})
target_link_libraries(poolsieve_tests PRIVATE poolsieve::core GTest::gtest_main Threads::Threads)
poolsieve_internal_target(poolsieve_tests)
target_precompile_headers(poolsieve_tests PRIVATE <gtest/gtest.h>)
if(NOT MSVC)
  target_compile_options(poolsieve_tests PRIVATE -O0)  # It is the library that must be fast.
endif()
add_test(NAME poolsieve_tests COMMAND poolsieve_tests)

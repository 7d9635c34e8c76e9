# Builds every release's programs against an installed poolsieve. `ctest` runs them.
cmake_minimum_required(VERSION 3.18...3.31)
project(released_programs LANGUAGES C CXX)
find_package(poolsieve 0.1 CONFIG REQUIRED)
enable_testing()

file(GLOB programs RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS */cpp/*.cpp */cpp/*.c)
foreach(program IN LISTS programs)
  string(REGEX REPLACE "(.*)/cpp/(.*)\\.(.*)" "\\1_\\3_\\2" name "${program}")
  add_executable(${name} "${program}")
  target_link_libraries(${name} PRIVATE poolsieve::core)
  add_test(NAME ${name} COMMAND ${name})
  if(name MATCHES "cpp_lab_program$")
    set_tests_properties(
      ${name} PROPERTIES PASS_REGULAR_EXPRESSION
                         "^sample 5: positive[^\n]*\nsample 14: positive[^\n]*\n14 samples negative")
  endif()
endforeach()

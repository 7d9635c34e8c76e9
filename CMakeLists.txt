cmake_minimum_required(VERSION 3.18...3.31)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(poolsieve VERSION ${version} LANGUAGES CXX)

option(POOLSIEVE_PYTHON "Build the Python extension (needs pybind11)" OFF)
option(POOLSIEVE_TESTS "Build the C++ tests (needs GoogleTest)" OFF)
option(POOLSIEVE_WERROR "Treat warnings as errors" OFF)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR
   AND NOT CMAKE_BUILD_TYPE
   AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
find_package(Threads REQUIRED)

# Settings for our own targets, which do not reach the programs that link the library.
function(poolsieve_internal_target target)
  target_include_directories(${target} PRIVATE "${poolsieve_SOURCE_DIR}/cpp/src")
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  if(MSVC)
    target_compile_options(${target} PRIVATE /W3 /fp:precise /permissive-
                                             $<$<BOOL:${POOLSIEVE_WERROR}>:/WX>)
    target_compile_definitions(${target} PRIVATE _CRT_SECURE_NO_WARNINGS)
  else()
    # A fused multiply-add rounds differently, so kernels and platforms would break ties differently.
    target_compile_options(${target} PRIVATE -ffp-contract=off -Wall -Wextra -Wshadow -Wconversion
                                             -Wno-sign-conversion $<$<BOOL:${POOLSIEVE_WERROR}>:-Werror>)
  endif()
  if(MINGW)
    # What we link needs none of MinGW's own DLLs, which a lab's PC does not have.
    target_link_options(${target} PRIVATE -static)
  endif()
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/*.cpp)
add_library(poolsieve_core ${sources})
add_library(poolsieve::core ALIAS poolsieve_core)
poolsieve_internal_target(poolsieve_core)
target_compile_features(poolsieve_core PUBLIC cxx_std_17)
target_include_directories(
  poolsieve_core PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>"
                        "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_link_libraries(poolsieve_core PRIVATE Threads::Threads)
set_source_files_properties(cpp/src/version.cpp PROPERTIES COMPILE_DEFINITIONS
                                                           POOLSIEVE_VERSION="${PROJECT_VERSION}")
if(NOT MSVC)
  # The library tests for NaN, so it must not inherit a parent project's -ffast-math.
  target_compile_options(poolsieve_core BEFORE PRIVATE -fno-fast-math)
  # These change no result. They let the compiler vectorise loops with square roots and choices.
  target_compile_options(poolsieve_core PRIVATE -fno-math-errno -fno-trapping-math)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_compile_options(poolsieve_core PRIVATE -fno-semantic-interposition)
endif()
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # This GCC spills AVX registers with aligned moves, to a stack that it has not aligned.
  target_compile_options(poolsieve_core PRIVATE -Wa,-muse-unaligned-vector-move)
endif()
if(MINGW AND BUILD_SHARED_LIBS)
  # As with MSVC: poolsieve.dll, with the C++ classes beside the C functions.
  set_target_properties(poolsieve_core PROPERTIES PREFIX "")
  target_link_options(poolsieve_core PRIVATE LINKER:--export-all-symbols,--exclude-libs=ALL)
endif()
set_target_properties(
  poolsieve_core
  PROPERTIES OUTPUT_NAME poolsieve
             EXPORT_NAME core
             POSITION_INDEPENDENT_CODE ON
             DEFINE_SYMBOL POOLSIEVE_BUILDING_SHARED
             WINDOWS_EXPORT_ALL_SYMBOLS ON
             VERSION ${PROJECT_VERSION}
             SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/poolsieve")
install(TARGETS poolsieve_core EXPORT poolsieveTargets)
install(DIRECTORY cpp/include/ DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT poolsieveTargets NAMESPACE poolsieve:: DESTINATION "${config_dir}")
write_basic_package_version_file(poolsieveConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cpp/poolsieveConfig.cmake "${PROJECT_BINARY_DIR}/poolsieveConfigVersion.cmake"
        DESTINATION "${config_dir}")

if(POOLSIEVE_PYTHON)
  add_subdirectory(cpp/bindings)
endif()
if(POOLSIEVE_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()

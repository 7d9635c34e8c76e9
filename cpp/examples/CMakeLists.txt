cmake_minimum_required(VERSION 3.18...3.31)
project(lab_program LANGUAGES C CXX)

set(POOLSIEVE_SOURCE "" CACHE PATH "poolsieve's sources, to build it along with this program")
if(POOLSIEVE_SOURCE)
  add_subdirectory("${POOLSIEVE_SOURCE}" poolsieve EXCLUDE_FROM_ALL)
else()
  find_package(poolsieve CONFIG REQUIRED)
endif()

add_executable(lab_program lab_program.cpp)
target_link_libraries(lab_program PRIVATE poolsieve::core)

add_executable(lab_program_c lab_program.c)
target_link_libraries(lab_program_c PRIVATE poolsieve::core)
set_target_properties(lab_program_c PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)

cmake_minimum_required(VERSION 3.18...3.31)
project(lab_program LANGUAGES CXX)

set(POOLSIEVE_SOURCE "" CACHE PATH "poolsieve's sources, to build it along with this program")
if(POOLSIEVE_SOURCE)
  add_subdirectory("${POOLSIEVE_SOURCE}" poolsieve EXCLUDE_FROM_ALL)
else()
  find_package(poolsieve CONFIG REQUIRED)
endif()

add_executable(lab_program lab_program.cpp)
target_link_libraries(lab_program PRIVATE poolsieve::core)

cmake_minimum_required(VERSION 3.22)
project(rtuscope VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Modbus RTU protocol analyzer and conformance tester")

option(RTUSCOPE_TESTS "Build the tests and benchmarks" OFF)
option(RTUSCOPE_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
include(cmake/Targets.cmake)

add_subdirectory(dissectors)
add_subdirectory(sniffer)
add_subdirectory(conformance)
add_subdirectory(cli)
include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(RTUSCOPE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

# The core and its C library, with unit tests, fuzzers and benchmarks. Needs no server headers.
cmake_minimum_required(VERSION 3.20)

file(STRINGS rk_fingerprint.control version_line REGEX "^default_version")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
# CMake reads CFLAGS and CXXFLAGS by itself, but not CPPFLAGS.
string(APPEND CMAKE_C_FLAGS_INIT " $ENV{CPPFLAGS}")
string(APPEND CMAKE_CXX_FLAGS_INIT " $ENV{CPPFLAGS}")
project(rk_fingerprint VERSION ${version} LANGUAGES C CXX)

option(RK_PROGRAM "Build the rk-fingerprint program" ON)
option(RK_TESTS "Build the unit tests" OFF)
option(RK_BENCHMARKS "Build the benchmarks" OFF)
option(RK_FUZZERS "Build the libFuzzer targets (needs clang)" OFF)
option(RK_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra)
if(RK_SANITIZE OR RK_FUZZERS)
  add_compile_options(-O1 -g1 -UNDEBUG -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()
if(RK_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

find_package(PkgConfig REQUIRED)
# Only Highway's headers are used; src/core/base/vector_dispatch.cpp says why.
pkg_check_modules(HWY REQUIRED libhwy)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS src/core/*.cpp src/abi/*.cpp)
add_library(rk_core OBJECT ${core_sources})
target_include_directories(rk_core PUBLIC src src/abi)
target_include_directories(rk_core SYSTEM PUBLIC ${HWY_INCLUDE_DIRS})

# Paired loads of fields that were just stored one by one stall the normalizer and the log reader.
list(FILTER core_sources INCLUDE REGEX "/src/(core/sql/|core/log/|abi/log)")
set_source_files_properties(${core_sources} PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)

include(GNUInstallDirs)
set(exports ${PROJECT_SOURCE_DIR}/src/abi/exports.map)
add_library(rk_fingerprint SHARED)
target_link_libraries(rk_fingerprint PRIVATE rk_core)
include(CheckLinkerFlag)
check_linker_flag(CXX LINKER:--version-script=${exports} RK_TAKES_VERSION_SCRIPT)
if(RK_TAKES_VERSION_SCRIPT)
  target_link_options(rk_fingerprint PRIVATE LINKER:--version-script=${exports})
endif()
set_target_properties(rk_fingerprint PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} LINK_DEPENDS ${exports})

# The pkg-config file holds only relative paths, so it is right for any --prefix given at install time.
file(RELATIVE_PATH pc_folder_to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(packaging/rk_fingerprint.pc.in rk_fingerprint.pc @ONLY)
install(TARGETS rk_fingerprint)
install(FILES src/abi/rk_fingerprint.h TYPE INCLUDE)
install(DIRECTORY src/abi/rk_fingerprint TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/rk_fingerprint.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(RK_PROGRAM AND EXISTS ${PROJECT_SOURCE_DIR}/src/cli/CMakeLists.txt)
  add_subdirectory(src/cli)
endif()
if(RK_TESTS)
  enable_testing()
  add_subdirectory(test/unit)
endif()
if(RK_FUZZERS)
  add_subdirectory(test/fuzz)
endif()
if(RK_BENCHMARKS)
  add_subdirectory(bench/core)
endif()

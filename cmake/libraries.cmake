# Finds every C++ library, and names all that are missing at once, with the commands that install them.
set(missing "")

# Not every conda compiler says where its environment is.
if(DEFINED ENV{CONDA_PREFIX} AND NOT CMAKE_CROSSCOMPILING)
  list(APPEND CMAKE_PREFIX_PATH "$ENV{CONDA_PREFIX}")
endif()

# The version is compared here, since Eigen and others refuse a request for an earlier major version.
macro(rhochi_find_package name least)
  find_package(${name} QUIET ${ARGN})
  if(NOT ${name}_FOUND)
    list(APPEND missing ${name})
  elseif(${name}_VERSION AND ${name}_VERSION VERSION_LESS ${least})
    message(WARNING "${name} ${${name}_VERSION} was found, but ${least} or later is needed")
    list(APPEND missing ${name})
    unset(${name}_DIR CACHE)
  endif()
endmacro()

# Makes the target NAME::headers, for a library that does not come with a CMake package everywhere.
macro(rhochi_find_headers name header)
  find_path(${name}_INCLUDE_DIR ${header} HINTS ${${name}_ROOT} ENV ${name}_ROOT ${ARGN} PATH_SUFFIXES include)
  if(NOT EXISTS "${${name}_INCLUDE_DIR}/${header}")
    list(APPEND missing ${name})
    unset(${name}_INCLUDE_DIR CACHE)
  elseif(NOT TARGET ${name}::headers)
    add_library(${name}::headers INTERFACE IMPORTED)
    target_include_directories(${name}::headers INTERFACE "${${name}_INCLUDE_DIR}")
  endif()
endmacro()

# For such a library, whose header defines its version as a text like "4.2.0" or "1_74".
macro(rhochi_require_version name least header definition)
  if(${name}_INCLUDE_DIR)
    file(STRINGS "${${name}_INCLUDE_DIR}/${header}" version REGEX "^#define ${definition} ")
    string(REGEX MATCH "[0-9][0-9._]*" version "${version}")
    string(REPLACE _ . version "${version}")
    if(version AND version VERSION_LESS ${least})
      message(WARNING "${name} ${version} was found in ${${name}_INCLUDE_DIR}, but ${least} or later is needed")
      list(APPEND missing ${name})
      unset(${name}_INCLUDE_DIR CACHE)
    endif()
  endif()
endmacro()

include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
  #include <algorithm>
  #include <bit>
  #include <ranges>
  #include <utility>
  int main() {
    const auto [first, last] = std::pair(0, std::bit_cast<int>(2U));
    return std::ranges::max(std::views::iota(0, 2) | std::views::transform([&](int i) { return first + i * last; }));
  }]] RHOCHI_HAS_CXX20)
if(NOT RHOCHI_HAS_CXX20)
  message(WARNING "${CMAKE_CXX_COMPILER} (${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}) lacks parts of "
    "C++20. Name a later compiler in the variable CXX, such as GCC 12 or Clang 18")
  list(APPEND missing c++)
  unset(RHOCHI_HAS_CXX20 CACHE)
endif()

rhochi_find_headers(Boost boost/version.hpp ENV BOOST_ROOT)
rhochi_require_version(Boost 1.74 boost/version.hpp BOOST_LIB_VERSION)
rhochi_find_package(GSL 0)
rhochi_find_package(Eigen3 3.4 NO_MODULE)
rhochi_find_package(fmt 9)
if(TARGET fmt::fmt AND fmt_VERSION MATCHES "^11\\.")
  # It calls malloc without this header, which the newer libc++ no longer brings in by the way.
  set_property(TARGET fmt::fmt APPEND PROPERTY INTERFACE_COMPILE_OPTIONS "SHELL:-include stdlib.h")
endif()
rhochi_find_package(muparser 2.3.3)
rhochi_find_headers(MPFR mpfr.h)
rhochi_require_version(MPFR 4.0 mpfr.h MPFR_VERSION_STRING)
find_library(MPFR_LIBRARY mpfr HINTS "${MPFR_INCLUDE_DIR}/../lib")
if(NOT MPFR_LIBRARY)
  list(APPEND missing MPFR)
endif()
rhochi_find_headers(Spectra Spectra/SymEigsSolver.h)
rhochi_find_package(CLI11 2.1)
rhochi_find_package(tomlplusplus 3.0)
rhochi_find_package(nlohmann_json 3.10)
if(RHOCHI_TESTS)
  rhochi_find_package(doctest 0)
  rhochi_find_headers(Random123 Random123/threefry.h)
endif()
find_package(Threads REQUIRED)

# macOS has iconv in a library of its own. So has conda, whose iconv.h hides the C library's once another
# library's headers come from there; FindIconv does not see that.
find_library(ICONV_LIBRARY iconv)
set(iconv_library "$<$<BOOL:${ICONV_LIBRARY}>:${ICONV_LIBRARY}>")

list(REMOVE_DUPLICATES missing)
list(JOIN missing " " names)
file(WRITE "${PROJECT_BINARY_DIR}/missing.txt" "${names}")  # for `run`
if(missing)
  set(managers "sudo apt-get install" "brew install" "sudo dnf install" "conda install -c conda-forge")
  set(columns 2 3 4 5)
  file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/packages.txt" rows REGEX "^[^#]")
  set(commands "")
  foreach(manager column IN ZIP_LISTS managers columns)
    string(APPEND commands "  ${manager}")
    foreach(row IN LISTS rows)
      separate_arguments(row UNIX_COMMAND "${row}")
      list(GET row 0 name)
      list(GET row ${column} package)
      if(name IN_LIST missing AND NOT package STREQUAL "-")
        string(APPEND commands " ${package}")
      endif()
    endforeach()
    string(APPEND commands "\n")
  endforeach()
  message(FATAL_ERROR "rhochi did not find: ${names}. One of these commands installs them:\n${commands}"
    "If they are installed elsewhere, name their prefixes in CMAKE_PREFIX_PATH.")
endif()

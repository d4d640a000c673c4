find_package(CLI11 2.1 REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(tomlplusplus 3.0 REQUIRED)

# The figures' experiments become string literals, so that an installed program needs no source tree.
set(embedded "")
foreach(name figure1 figure2 figure3 onset)
  foreach(file ${name}.toml ${name}-quick.toml)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/data/${file}")
    file(READ "${PROJECT_SOURCE_DIR}/data/${file}" text)
    string(APPEND embedded "{\"${file}\", R\"toml(${text})toml\"},\n")
  endforeach()
endforeach()
file(CONFIGURE OUTPUT embedded_experiments.inc CONTENT "@embedded@" @ONLY)

rhochi_library(compare FOLDERS compare SOURCES
  io/text.cpp io/files.cpp io/lists.cpp io/delimited.cpp io/column_names.cpp io/data_file.cpp
  table.cpp json.cpp
  experiment.cpp experiment/keys.cpp experiment/toml_file.cpp experiment/covariance.cpp experiment/shard.cpp
  measurements.cpp verdict.cpp
  verdict/finite_size.cpp verdict/statistics.cpp verdict/assessment.cpp verdict/slips.cpp
  figures/series.cpp figures/script.cpp figures/gnuplot.cpp
  figures/overlay.cpp figures/thresholds.cpp figures/eigenvalues.cpp
  runs/steps.cpp runs/folder.cpp runs/trial_log.cpp runs/threshold.cpp runs/simulate.cpp runs/merge.cpp
  runs/spectrum.cpp runs/comparison.cpp runs/paper.cpp)
target_link_libraries(rhochi_compare
  PUBLIC rhochi::theory rhochi::simulation
  PRIVATE fmt::fmt Boost::headers tomlplusplus::tomlplusplus $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
target_include_directories(rhochi_compare PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_compile_definitions(rhochi_compare PRIVATE RHOCHI_VERSION="${PROJECT_VERSION}")

add_executable(rhochi cli/main.cpp cli/arguments.cpp cli/terminal.cpp)
target_link_libraries(rhochi PRIVATE rhochi::compare fmt::fmt CLI11::CLI11)
set_target_properties(rhochi PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# No numerical work is done here, and -O1 builds faster. GCC 12 warns falsely of std::variant and
# std::optional; Clang does not know that warning.
foreach(target rhochi_compare rhochi)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>
    -Wno-maybe-uninitialized -Wno-unknown-warning-option)
endforeach()

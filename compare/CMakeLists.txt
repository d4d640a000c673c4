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

# Each library sees its own headers and those of the ones above it.
rhochi_library(files
  FOLDERS compare/io compare/experiment compare/experiment.hpp compare/measurements.hpp compare/scan.hpp compare/style.hpp compare/table.hpp
  SOURCES
  io/text.cpp io/files.cpp io/lists.cpp io/lines.cpp io/delimited.cpp io/matrix_file.cpp io/npy_file.cpp
  io/column_names.cpp io/data_header.cpp io/data_file.cpp io/data_table.cpp io/points.cpp
  table.cpp json.cpp measurements.cpp style.cpp experiment/style_keys.cpp experiment/style_check.cpp
  experiment.cpp experiment/keys.cpp experiment/toml_file.cpp experiment/covariance.cpp experiment/shard.cpp
  experiment/data_settings.cpp experiment/teacher_keys.cpp
  scan.cpp experiment/scan_keys.cpp experiment/scan_layout.cpp io/stored_table.cpp io/data_scan.cpp
  io/own_files.cpp io/typed_errors.cpp)
target_link_libraries(rhochi_files
  PUBLIC rhochi::theory rhochi::simulation
  PRIVATE GSL::gsl tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json ${iconv_library})
target_compile_definitions(rhochi_files PRIVATE RHOCHI_VERSION="${PROJECT_VERSION}")

rhochi_library(verdict FOLDERS compare/verdict compare/verdict.hpp SOURCES
  verdict.cpp verdict/labels.cpp verdict/predictions.cpp verdict/finite_size.cpp
  verdict/statistics.cpp verdict/assessment.cpp verdict/slips.cpp)
target_link_libraries(rhochi_verdict PUBLIC rhochi::files PRIVATE Boost::headers)

rhochi_library(figures FOLDERS compare/figures compare/results.hpp SOURCES
  results.cpp figures/document.cpp figures/series.cpp figures/script.cpp figures/gnuplot.cpp
  figures/lettering.cpp figures/fonts.cpp figures/latex_text.cpp figures/ticks.cpp figures/extent.cpp figures/layout.cpp figures/restyle.cpp
  figures/title.cpp figures/overlay.cpp figures/branches.cpp figures/thresholds.cpp figures/eigenvalues.cpp
  figures/joint/abscissa.cpp figures/joint/formula_markup.cpp figures/joint/joint.cpp figures/joint/legend.cpp
  figures/joint/traces.cpp figures/joint/traits.cpp
  figures/scans/boundary.cpp figures/scans/contours.cpp figures/scans/grid.cpp figures/scans/scan_figures.cpp)
target_link_libraries(rhochi_figures PUBLIC rhochi::verdict)

rhochi_library(compare FOLDERS compare SOURCES
  runs/steps.cpp runs/folder.cpp runs/kept_baseline.cpp runs/trial_log.cpp runs/trial_columns.cpp runs/trial_file.cpp
  runs/versions.cpp runs/threshold.cpp runs/simulate.cpp runs/merge.cpp
  runs/parallel.cpp runs/scan_folder.cpp runs/exhibit.cpp runs/plot.cpp
  runs/shares.cpp runs/simulation_scan.cpp runs/comparison_scan.cpp runs/scan_merge.cpp runs/parameter_line.cpp
  runs/resolve.cpp runs/descriptions.cpp runs/spectrum.cpp runs/comparison.cpp runs/paper.cpp
  runs/theory.cpp runs/weight_export.cpp runs/scans/minimum.cpp runs/scans/sweep.cpp runs/scans/tables.cpp
  runs/scans/theory_figure.cpp runs/scans/theory_scan.cpp runs/scans/threshold_scan.cpp runs/scans/tracing.cpp
  runs/engine_advice.cpp runs/finite_curves.cpp runs/folder_lock.cpp runs/result_files.cpp runs/idle_flags.cpp)
target_link_libraries(rhochi_compare PUBLIC rhochi::figures PRIVATE Boost::headers)
target_include_directories(rhochi_compare PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")

# The same code with the public headers alone, which is all that the Python bindings may see.
add_library(rhochi_api INTERFACE)
add_library(rhochi::api ALIAS rhochi_api)
file(GLOB public_headers CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  *.hpp ../theory/*.hpp ../theory/model/*.hpp ../simulation/*.hpp)
rhochi_view(api ${public_headers})
target_include_directories(rhochi_api INTERFACE "${PROJECT_BINARY_DIR}/include/api")
target_link_libraries(rhochi_api INTERFACE $<LINK_ONLY:rhochi::compare>)

# The program is a library too, for the Python package's command.
rhochi_library(program FOLDERS compare/cli SOURCES cli/program.cpp cli/arguments.cpp cli/terminal.cpp)
target_link_libraries(rhochi_program PRIVATE rhochi::compare CLI11::CLI11)

add_executable(rhochi cli/main.cpp)
target_link_libraries(rhochi PRIVATE rhochi::program rhochi::api)
set_target_properties(rhochi PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# No numerical work is done here, and -O1 builds faster. GCC 12 warns falsely of std::variant and
# std::optional; Clang does not know that warning.
foreach(target rhochi_files rhochi_verdict rhochi_figures rhochi_compare rhochi_program)
  target_link_libraries(${target} PRIVATE fmt::fmt)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE 12)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>
    -Wno-maybe-uninitialized -Wno-unknown-warning-option)
endforeach()

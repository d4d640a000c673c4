rhochi_test(compare
  SOURCES finite_size_test.cpp text_test.cpp data_file_test.cpp saved_files_test.cpp contradiction_test.cpp
    experiment_test.cpp figure_test.cpp verdict_test.cpp folder_test.cpp teacher_keys_test.cpp
    baseline_keys_test.cpp engine_test.cpp cluster_test.cpp locale_test.cpp trial_file_test.cpp lettering_test.cpp style_test.cpp
    parameters_test.cpp simulation_scan_test.cpp plot_test.cpp typed_errors_test.cpp
  LIBRARIES rhochi::compare fmt::fmt)
target_compile_definitions(test_compare PRIVATE RHOCHI_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")

rhochi_test(theory_scans SOURCES theory_scan_test.cpp scan_lines_test.cpp LIBRARIES rhochi::compare fmt::fmt)
target_compile_options(test_theory_scans PRIVATE -O0)

rhochi_test(program
  SOURCES program_test.cpp long_run_test.cpp nothing_lost_test.cpp messages_test.cpp
  LIBRARIES rhochi::compare fmt::fmt nlohmann_json::nlohmann_json)

if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT CMAKE_CROSSCOMPILING)
  add_library(failing_disk MODULE failing_disk.cpp)
  target_compile_options(failing_disk PRIVATE -fno-sanitize=all)  # it is loaded before any sanitizer
  target_link_options(failing_disk PRIVATE -fno-sanitize=all)
  target_compile_definitions(test_program PRIVATE RHOCHI_FAILING_DISK="$<TARGET_FILE:failing_disk>")
  add_dependencies(test_program failing_disk)
endif()

find_package(Python 3.11 COMPONENTS Interpreter REQUIRED)
add_test(NAME finite_size_data COMMAND "${Python_EXECUTABLE}" -B "${PROJECT_SOURCE_DIR}/tests/benchmarks/finite_size.py"
  $<TARGET_FILE:rhochi>)

rhochi_test(any_teacher
  SOURCES any_teacher_test.cpp teacher_verdict_test.cpp reference_teachers_test.cpp
  LIBRARIES rhochi::compare fmt::fmt nlohmann_json::nlohmann_json)

foreach(target test_program test_any_teacher)
  target_compile_definitions(${target} PRIVATE RHOCHI_PROGRAM="$<TARGET_FILE:rhochi>")
  add_dependencies(${target} rhochi)
endforeach()
foreach(target test_compare test_program test_any_teacher)
  target_compile_options(${target} PRIVATE -O0)
endforeach()

# With the target's include paths the first header is found, and the second, which is against the layers, is not.
function(rhochi_layering_test target allowed forbidden)
  add_test(NAME layering_${target} COMMAND_EXPAND_LISTS COMMAND "${CMAKE_CXX_COMPILER}" -std=c++20 -MM -x c++
    "-I$<JOIN:$<TARGET_PROPERTY:rhochi_${target},INTERFACE_INCLUDE_DIRECTORIES>,;-I>"
    -include ${allowed} -include ${forbidden} /dev/null)
  set_tests_properties(layering_${target} PROPERTIES
    PASS_REGULAR_EXPRESSION "${forbidden}'?(: No such file| file not found)" ENVIRONMENT LC_ALL=C)
endfunction()
rhochi_layering_test(files compare/experiment.hpp compare/verdict.hpp)
rhochi_layering_test(verdict compare/verdict.hpp compare/figures/figure.hpp)
rhochi_layering_test(figures compare/figures/plots.hpp compare/commands.hpp)
rhochi_layering_test(api compare/commands.hpp compare/experiment/keys.hpp)

# Measures the verdict's allowances and its pass and fail rates. It takes minutes, so it is no test.
add_executable(verdict_rates verdict_rates.cpp)
target_link_libraries(verdict_rates PRIVATE rhochi::compare fmt::fmt)
target_compile_options(verdict_rates PRIVATE -O0)

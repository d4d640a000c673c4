find_package(nlohmann_json 3.10 REQUIRED)

rhochi_test(compare
  SOURCES text_test.cpp data_file_test.cpp experiment_test.cpp figure_test.cpp verdict_test.cpp folder_test.cpp
  LIBRARIES rhochi::compare fmt::fmt)
target_compile_definitions(test_compare PRIVATE RHOCHI_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")

rhochi_test(program
  SOURCES program_test.cpp long_run_test.cpp
  LIBRARIES rhochi::compare fmt::fmt nlohmann_json::nlohmann_json)
target_compile_definitions(test_program PRIVATE RHOCHI_PROGRAM="$<TARGET_FILE:rhochi>")
add_dependencies(test_program rhochi)

foreach(target test_compare test_program)
  target_compile_options(${target} PRIVATE -O0)
endforeach()

# Measures the verdict's allowances and its pass and fail rates. It takes minutes, so it is no test.
add_executable(verdict_rates verdict_rates.cpp)
target_link_libraries(verdict_rates PRIVATE rhochi::compare fmt::fmt)
target_compile_options(verdict_rates PRIVATE -O0)

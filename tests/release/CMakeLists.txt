# What each release promised: its programs keep working, and its files and results stand. See README.md.
rhochi_test(release_programs
  SOURCES 0.2/commands_program.cpp 0.2/simulation_program.cpp 0.2/theory_program.cpp
          0.3/scans_program.cpp 0.3/teachers_program.cpp
  LIBRARIES rhochi::compare)
# A struct may grow at its end, which these programs then leave out.
target_compile_options(test_release_programs PRIVATE -O0 -Wno-missing-field-initializers)

# Each program.py is run by python/tests/test_release.py.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter)
foreach(name results folders)
  add_test(NAME release_${name}
    COMMAND "${Python_EXECUTABLE}" -B "${CMAKE_CURRENT_SOURCE_DIR}/${name}.py" $<TARGET_FILE:rhochi>)
endforeach()

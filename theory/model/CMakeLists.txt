rhochi_library(model FOLDERS theory/model SOURCES
  formulas/aliases.cpp formulas/enclosure.cpp formulas/enclosure_rules.cpp formulas/evaluator.cpp
  formulas/expression.cpp formulas/formula_text.cpp formulas/grammar.cpp formulas/guards.cpp formulas/lexemes.cpp
  formulas/operators.cpp formulas/precise.cpp formulas/program.cpp formulas/scaled.cpp
  formulas/box_bounds.cpp formulas/fields.cpp formulas/spelling.cpp
  shape/cells.cpp shape/jumps.cpp shape/knots.cpp shape/locate.cpp shape/panel.cpp shape/profile.cpp
  shape/refusals.cpp
  linear/symmetric.cpp
  covariance.cpp formula.cpp function.cpp link.cpp model.cpp teacher.cpp)
target_link_libraries(rhochi_model PRIVATE fmt::fmt muparser::muparser "${MPFR_LIBRARY}" ${CMAKE_DL_LIBS}
  $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:MPFR::headers>)
target_sources(rhochi_model PRIVATE host/openmp_binding.cpp)
# Part of it runs before a sanitizer has started.
set_source_files_properties(host/openmp_binding.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=all)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)  # it must run on loading, also in a program that never calls it
  target_link_options(rhochi_model INTERFACE LINKER:--undefined=rhochi_undo_openmp_binding)
endif()
# These vectorise the error bounds, and change no value.
target_compile_options(rhochi_model PRIVATE -fopenmp-simd -fno-trapping-math)
set_target_properties(rhochi_model PROPERTIES UNITY_BUILD_BATCH_SIZE 32)

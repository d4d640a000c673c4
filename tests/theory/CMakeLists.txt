rhochi_test(formula
  SOURCES formula_test.cpp formula_grammar_test.cpp formula_precision_test.cpp formula_spelling_test.cpp
    formula_link_test.cpp formula_bounds_test.cpp
  LIBRARIES rhochi::model muparser::muparser fmt::fmt)
rhochi_test(formula_models SOURCES formula_models_test.cpp LIBRARIES rhochi::theory rhochi::simulation)
rhochi_test(jumps SOURCES jumps_test.cpp LIBRARIES rhochi::model)
rhochi_test(large_k SOURCES large_k_test.cpp LIBRARIES rhochi::theory)
rhochi_test(student SOURCES student_test.cpp vote_error_test.cpp LIBRARIES rhochi::theory)
rhochi_test(theory
  SOURCES reference_test.cpp law_test.cpp threshold_test.cpp curve_test.cpp spectrum_test.cpp
    answers_test.cpp channel_test.cpp
  LIBRARIES rhochi::theory fmt::fmt GSL::gsl)
rhochi_test(modes SOURCES covariance_test.cpp modes_test.cpp LIBRARIES rhochi::theory)
rhochi_test(finite_size SOURCES finite_size_test.cpp LIBRARIES rhochi::theory)
rhochi_test(link SOURCES link_test.cpp link_bounds_test.cpp narrow_link_test.cpp sides_test.cpp LIBRARIES rhochi::theory fmt::fmt GSL::gsl)
rhochi_test(labels SOURCES labels_test.cpp classifier_test.cpp LIBRARIES rhochi::theory fmt::fmt)
rhochi_test(error_bounds
  SOURCES error_bounds_test.cpp independent_classification.cpp independent_hinges.cpp independent_regression.cpp
    independent_rules.cpp independent_solver.cpp independent_units.cpp independent_votes.cpp independent_weights.cpp
  LIBRARIES rhochi::theory fmt::fmt)
rhochi_test(teacher_bounds
  SOURCES teacher_bounds_test.cpp independent_labels.cpp independent_matrices.cpp independent_modes.cpp
    independent_outputs.cpp independent_rules.cpp independent_shapes.cpp independent_weights.cpp
  LIBRARIES rhochi::theory fmt::fmt)
target_compile_options(test_teacher_bounds PRIVATE -O3)  # the second method does half of the work
rhochi_test(free_energy SOURCES free_energy_test.cpp LIBRARIES rhochi::theory GSL::gsl)
rhochi_test(committees SOURCES committees_test.cpp committee_bounds_test.cpp wide_range_test.cpp
  LIBRARIES rhochi::theory fmt::fmt GSL::gsl)

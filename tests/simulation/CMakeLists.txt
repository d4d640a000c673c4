# The parts are tested through their own headers, the whole through the public ones.
rhochi_test(simulation_parts
  SOURCES eigen_test.cpp gibbs_test.cpp label_test.cpp moments_test.cpp random_test.cpp regression_error_test.cpp
          weighted_sum_test.cpp self_check_test.cpp share_test.cpp
  LIBRARIES rhochi::simulation Eigen3::Eigen Boost::headers Random123::headers)
rhochi_test(simulation
  SOURCES baseline_test.cpp estimator_test.cpp lanczos_test.cpp precision_test.cpp reference_test.cpp
          runs_test.cpp second_stage_test.cpp spectrum_test.cpp teacher_test.cpp
  LIBRARIES rhochi::simulation)
rhochi_test(second_stage SOURCES student_test.cpp LIBRARIES rhochi::simulation rhochi::theory Eigen3::Eigen)
rhochi_test(agreement SOURCES agreement_test.cpp LIBRARIES rhochi::simulation rhochi::theory)
rhochi_test(pooled
  SOURCES pooled_test.cpp pooling_test.cpp
  LIBRARIES rhochi::simulation Eigen3::Eigen)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  rhochi_test(openmp_binding SOURCES openmp_binding_test.cpp LIBRARIES rhochi::model)
  set_tests_properties(openmp_binding PROPERTIES ENVIRONMENT OMP_PLACES=threads)
endif()

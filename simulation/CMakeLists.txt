rhochi_library(simulation FOLDERS simulation SOURCES
  baseline.cpp estimator.cpp options.cpp sample_spectrum.cpp simulate.cpp
  arrays/bulk_reach.cpp arrays/choice.cpp arrays/pruning.cpp arrays/tail_damping.cpp
  arrays/white_table.cpp arrays/wide_table.cpp
  first_stage/bulk_limit.cpp first_stage/clear_outliers.cpp first_stage/dense_eigen.cpp
  first_stage/directions.cpp first_stage/krylov.cpp first_stage/moments.cpp first_stage/sample_matrix.cpp first_stage/shift_invert.cpp
  first_stage/symmetric_product.cpp first_stage/unit_count.cpp first_stage/weighted_sum.cpp
  kernels/plain.cpp
  lanczos/example_basis.cpp lanczos/lanczos.cpp lanczos/stopping.cpp
  pooled/band_eigen.cpp pooled/bins.cpp pooled/digest.cpp pooled/example_stream.cpp pooled/growing_basis.cpp
  pooled/pooled_sampler.cpp pooled/pooling.cpp pooled/weight_scale.cpp
  runtime/cholesky.cpp runtime/cost.cpp runtime/experiment.cpp runtime/limits.cpp runtime/linear.cpp
  runtime/control_groups.cpp runtime/launch.cpp runtime/share.cpp
  runtime/machine.cpp runtime/random.cpp runtime/tasks.cpp
  second_stage/activation.cpp second_stage/batch.cpp second_stage/descent.cpp second_stage/exact.cpp
  second_stage/hops.cpp second_stage/minimise.cpp second_stage/reduced_teacher.cpp
  second_stage/regression_error.cpp second_stage/second_stage.cpp
  teacher/input_law.cpp teacher/label_law.cpp teacher/labels.cpp teacher/pilot.cpp teacher/plan.cpp
  teacher/teacher.cpp teacher/variates.cpp
  gibbs/gibbs_baseline.cpp gibbs/gibbs_run.cpp gibbs/gibbs_student.cpp gibbs/mending.cpp
  kernels/choice.cpp kernels/self_check.cpp)

target_link_libraries(rhochi_simulation PUBLIC rhochi::model
  PRIVATE fmt::fmt Threads::Threads $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:Boost::headers>
  $<BUILD_INTERFACE:Spectra::headers>)
# The compiler must not fuse a * b + c, or the examples would depend on the instruction set.
target_compile_options(rhochi_simulation PRIVATE -ffp-contract=off)
set_target_properties(rhochi_simulation PROPERTIES UNITY_BUILD_BATCH_SIZE 20)

if(processor MATCHES "^(x86_64|AMD64)$")
  target_sources(rhochi_simulation PRIVATE kernels/avx2.cpp kernels/avx512.cpp kernels/avx512_vnni.cpp)
  target_compile_definitions(rhochi_simulation PRIVATE RHOCHI_X86_KERNELS)
  set_source_files_properties(kernels/avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(kernels/avx512.cpp PROPERTIES COMPILE_OPTIONS "-mavx512bw;-mfma")
  set_source_files_properties(kernels/avx512_vnni.cpp PROPERTIES COMPILE_OPTIONS "-mavx512bw;-mavx512vnni;-mfma")
elseif(processor MATCHES "^(aarch64|arm64)$")
  target_sources(rhochi_simulation PRIVATE kernels/neon.cpp)
  target_compile_definitions(rhochi_simulation PRIVATE RHOCHI_NEON_KERNELS)
endif()
set_source_files_properties(kernels/plain.cpp kernels/avx2.cpp kernels/avx512.cpp kernels/avx512_vnni.cpp
  kernels/neon.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

rhochi_library(theory FOLDERS theory SOURCES
  numerics/fourier.cpp numerics/gauss.cpp numerics/newton.cpp numerics/pieces.cpp
  numerics/search.cpp
  law/committee.cpp law/compressed_law.cpp law/density_law.cpp law/law.cpp law/slope.cpp law/unit.cpp
  law/small_values.cpp law/unit_law.cpp
  law/bandwidth.cpp law/column_law.cpp law/grid_law.cpp law/mixture.cpp law/overlap_law.cpp law/shared_field.cpp
  law/column_nodes.cpp law/conditional_sum.cpp law/weighted_committee.cpp law/weighted_law.cpp
  teacher/lattice_blur.cpp teacher/overlapping_units.cpp teacher/sum_nodes.cpp teacher/weighted_units.cpp
  law/direct_vote_law.cpp law/fourier_vote_law.cpp law/running_field.cpp law/vote_law.cpp law/vote_series.cpp
  cubature/active_directions.cpp cubature/as_committee.cpp cubature/cell_channel.cpp cubature/cell_nodes.cpp
  cubature/cells.cpp cubature/crossings.cpp cubature/cubature.cpp cubature/joined_cells.cpp cubature/lines.cpp
  cubature/output_link.cpp cubature/peak.cpp cubature/points.cpp cubature/range.cpp cubature/sampling_noise.cpp
  cubature/subject.cpp cubature/survey.cpp cubature/symmetry.cpp
  cubature/boxes.cpp cubature/patches.cpp cubature/rare_events.cpp cubature/sampling.cpp
  law/overlap_vote_law.cpp law/unit_transform.cpp law/vote_support.cpp law/voters.cpp
  channel/blocks.cpp channel/channel.cpp channel/information.cpp
  teacher/choice.cpp
  labels/counts.cpp labels/kernel.cpp labels/mapped.cpp labels/node_table.cpp labels/noise.cpp labels/signs.cpp
  labels/classifier.cpp labels/vote_lines.cpp weight/count_weight.cpp
  teacher/labels.cpp teacher/methods.cpp teacher/regression.cpp teacher/votes.cpp
  weight/excess_table.cpp weight/field_weight.cpp weight/graded_edges.cpp weight/optimal.cpp
  weight/optimal_function.cpp weight/output_weight.cpp weight/sample.cpp weight/slices.cpp
  weight/tabulated_weight.cpp
  solver/bulk.cpp solver/no_signal.cpp solver/onset.cpp solver/pipeline.cpp solver/refine.cpp solver/saddle.cpp
  solver/correlated_bulk.cpp solver/further_onsets.cpp solver/input_spectrum.cpp solver/outliers.cpp
  solver/point.cpp solver/reduced_space.cpp solver/transitions.cpp
  student/classification_error.cpp student/gaussian_pair.cpp student/generalisation.cpp
  student/free_descent.cpp student/free_error.cpp student/free_search.cpp student/free_votes.cpp
  student/projected_teacher.cpp student/quasi_newton.cpp student/regression_error.cpp
  student/sloped_pair.cpp student/sobol_normals.cpp
  student/line_votes.cpp student/poll.cpp student/simplex.cpp student/tally.cpp
  finite/arrow.cpp finite/draws.cpp finite/edge_table.cpp finite/secular.cpp finite/surrogate.cpp finite/trials.cpp
  finite_size.cpp
  large_k/limit.cpp
  curve.cpp large_k.cpp problem.cpp spectrum.cpp threshold.cpp teacher/last_teacher.cpp callables.cpp)
target_link_libraries(rhochi_theory PUBLIC rhochi::model PRIVATE GSL::gsl fmt::fmt $<BUILD_INTERFACE:Boost::headers>)
target_compile_options(rhochi_theory PRIVATE -fopenmp-simd)
set_target_properties(rhochi_theory PROPERTIES UNITY_BUILD_BATCH_SIZE 17)

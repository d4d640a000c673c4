# Built with the tests so that they stay whole, but run by hand: see docs/performance.md.
foreach(name IN ITEMS kernels unit_count)
  add_executable(bench_${name} ${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE rhochi::simulation fmt::fmt)
endforeach()
target_link_libraries(bench_kernels PRIVATE ${CMAKE_DL_LIBS})

add_library(everyday_models STATIC everyday_models.cpp)
target_link_libraries(everyday_models PUBLIC rhochi::theory fmt::fmt)
target_compile_options(everyday_models PUBLIC -O1)  # builds faster; the theory does the work
foreach(name IN ITEMS everyday two_ways vote_error)
  add_executable(bench_${name} ${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE everyday_models)
endforeach()
add_test(NAME two_ways COMMAND bench_two_ways 1 45)

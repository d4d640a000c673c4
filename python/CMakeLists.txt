find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_folder OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED HINTS "${nanobind_folder}")

# The stable ABI takes effect under pip, from Python 3.12 on.
nanobind_add_module(rhochi_python STABLE_ABI NB_SUPPRESS_WARNINGS
  bindings/commands.cpp bindings/convert.cpp bindings/estimator.cpp bindings/gil.cpp bindings/module.cpp
  bindings/paint.cpp bindings/watch.cpp)
get_target_property(nanobind_library rhochi_python LINK_LIBRARIES)
list(FILTER nanobind_library INCLUDE REGEX "^nanobind")
target_link_libraries(rhochi_python PRIVATE rhochi::api rhochi::program)
set_target_properties(rhochi_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/rhochi")
# As in compare/: GCC 12 warns falsely of std::variant and std::optional.
target_compile_options(rhochi_python PRIVATE -Wno-maybe-uninitialized -Wno-unknown-warning-option)
# nanobind's own sources are not ours to warn about or to lint.
target_compile_options(${nanobind_library} PRIVATE -w -O1)
set_target_properties(${nanobind_library} PROPERTIES EXPORT_COMPILE_COMMANDS OFF UNITY_BUILD_BATCH_SIZE 0)

if(SKBUILD)
  # Not every release of nanobind compiles as one file, and pip takes the newest.
  set_target_properties(${nanobind_library} PROPERTIES UNITY_BUILD OFF)
  install(TARGETS rhochi_python LIBRARY DESTINATION rhochi)
  install(FILES _rhochi_command.py DESTINATION .)
  if(RHOCHI_BUNDLED_LICENCES)  # from make-wheel
    install(DIRECTORY "${RHOCHI_BUNDLED_LICENCES}/" DESTINATION "${SKBUILD_METADATA_DIR}/licenses")
  endif()
else()
  # Links beside the extension make the build folder an importable package.
  file(GLOB modules CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" _rhochi_command.py rhochi/*.py)
  file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/rhochi")
  foreach(file IN LISTS modules)
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/${file}" "${CMAKE_CURRENT_BINARY_DIR}/${file}" SYMBOLIC)
  endforeach()
endif()

find_package(muparser REQUIRED)

rhochi_library(model FOLDERS theory/model SOURCES expression.cpp formula.cpp formula_text.cpp function.cpp model.cpp)
target_link_libraries(rhochi_model PRIVATE fmt::fmt muparser::muparser)

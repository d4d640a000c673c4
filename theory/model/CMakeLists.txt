rhochi_library(model FOLDERS theory/model SOURCES function.cpp model.cpp)
target_link_libraries(rhochi_model PRIVATE fmt::fmt)

rhochi_library(simulation FOLDERS simulation SOURCES options.cpp)
target_link_libraries(rhochi_simulation PUBLIC rhochi::model)

rhochi_test(model SOURCES formula_test.cpp LIBRARIES rhochi::model)

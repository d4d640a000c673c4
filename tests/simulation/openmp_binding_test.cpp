// A user's program that only reads a formula. CTest starts it with OMP_PLACES set.
#include <doctest/doctest.h>
#include <sched.h>
#include <unistd.h>

#include "theory/model/formula.hpp"

TEST_CASE("linking the library leaves a program the cores that it was started with") {
  CHECK(rhochi::parse_formula("x^2")(3) == 9);
  cpu_set_t own;
  cpu_set_t parents;
  REQUIRE(::sched_getaffinity(0, sizeof own, &own) == 0);
  REQUIRE(::sched_getaffinity(::getppid(), sizeof parents, &parents) == 0);
  CHECK(CPU_EQUAL(&own, &parents));
}

// The choice of the side and of the number of directions, and what no_signal claims.
#include <regex>

#include "support.hpp"
#include "theory/model/formula.hpp"

using namespace rhochi;
using namespace rhochi::testing;

namespace {

void check_same_onset(const Threshold& one, const Threshold& other) {
  INFO(one.message, other.message);
  REQUIRE(one.status == Status::ok);
  REQUIRE(other.status == Status::ok);
  CHECK(std::abs(one.critical_load->value - other.critical_load->value) <=
        one.critical_load->error + other.critical_load->error);
}

Threshold on_side(Problem problem, Side side) {
  problem.side = side;
  return threshold(make_model(problem));
}

}  // namespace

TEST_CASE("the default side is the earlier one, also where its edge sticks") {
  for (const Problem& problem :
       std::vector<Problem>{{.hidden_units = 4, .activation = "tanh(x)", .output_weights = {1, 1, 1, 0.5}},
                            {.hidden_units = 10, .directions = 1},
                            {.hidden_units = 6, .activation = "atan(x)", .weight = "x^4", .directions = 1}}) {
    const Threshold found = threshold(make_model(problem));
    CHECK(found.side == Side::largest);
    check_same_onset(found, on_side(problem, Side::largest));
    CHECK(found.critical_load->value < on_side(problem, Side::smallest).critical_load->value);
  }
}

TEST_CASE("the optimal F serves the largest side with its sign reversed") {
  for (Problem problem : std::vector<Problem>{{.hidden_units = 3, .activation = "relu(x)"},
                                              {.hidden_units = 3, .task = Task::classification},
                                              {.hidden_units = 2, .link = "y1*y2"}}) {
    problem.weight = "optimal";
    check_same_onset(on_side(problem, Side::smallest), on_side(problem, Side::largest));
    const double usual = make_model(problem).weight(1, 0.3);
    problem.side = Side::largest;
    CHECK(make_model(problem).weight(1, 0.3) == -usual);
  }
}

TEST_CASE("the number of directions depends on neither the tolerance nor the basis") {
  const auto model = [](const std::string& first, const std::string& last) {
    return make_model({.hidden_units = 5,
                       .weight = "x/(1+abs(x))",
                       .link = "hermite(3," + first +
                               ")/sqrt(6) + (y2^2+y3^2-2)/sqrt(2) + 0.5*hermite(3,y4)/sqrt(6) + " + last});
  };
  for (const double tolerance : {3e-2, 1e-3, 2e-4})
    CHECK(threshold(model("y1", "y5"), {tolerance}).directions == 5);
  CHECK(threshold(model("0.6*y1+0.8*y5", "0.8*y1-0.6*y5")).directions == 5);
}

TEST_CASE("a faint direction counts by every method") {
  for (const char* link : {"y1^2+0.002*(y2^2+y3^2+y4^2)", "(y1+y2)^2/2+0.002*((y1-y2)^2/2+y3^2+y4^2)"})
    CHECK(threshold(make_model({.hidden_units = 4, .weight = "tanh(x-1)", .link = link})).directions == 4);
}

TEST_CASE("every no_signal states the load up to which it holds") {
  for (const Problem& problem :
       std::vector<Problem>{{.hidden_units = 3, .weight = "tanh(x)"},
                            {.hidden_units = 3, .weight = "1"},
                            {.hidden_units = 3, .activation = "x", .weight = "optimal"},
                            {.hidden_units = 3, .weight = "min(x^2,1)", .side = Side::largest},
                            {.hidden_units = 3, .activation = "exp(x)", .task = Task::classification},
                            {.hidden_units = 3, .task = Task::classification, .flip = 0.5},
                            {.hidden_units = 3, .weight = "optimal", .link = "sign(y1*y2*y3)"},
                            {.hidden_units = 3, .weight = "tanh(x)", .link = "y1*y2*y3"}}) {
    const Threshold found = threshold(make_model(problem));
    INFO(found.message);
    CHECK(found.status == Status::no_signal);
    CHECK(std::regex_search(found.message, std::regex("up to alpha = 1e[1-9]|at any load")));
  }
}

TEST_CASE("the bound is flagged where the label has a mean direction") {
  const auto is_flagged = [](Problem problem) {
    problem.weight = "optimal";
    return threshold(make_model(problem)).bound_is_of_mean_direction;
  };
  CHECK(is_flagged({.hidden_units = 32, .activation = "tanh(x)"}));
  CHECK(is_flagged({.hidden_units = 2, .link = "y1+y1*y2"}));
  CHECK(is_flagged({.hidden_units = 1, .activation = "x^3-3*x"}));
  CHECK_FALSE(is_flagged({.hidden_units = 1, .activation = "x^2"}));
  CHECK_FALSE(is_flagged({.hidden_units = 3, .activation = "x^2"}));
  CHECK_FALSE(is_flagged({.hidden_units = 3, .link = "(0.6*y1+0.8*y2)*(0.8*y1-0.6*y2)*y3"}));
}

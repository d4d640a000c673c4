// Windows, bumps and ridges of a link that are far too rare for a sample.
#include <fmt/format.h>

#include "support.hpp"
#include "theory/callables.hpp"
#include "theory/model/formula.hpp"

using namespace rhochi;
using namespace rhochi::testing;

namespace {

Threshold on_largest_side(const std::string& link, const std::string& weight, int fields = 0,
                          const TheoryOptions& options = {}) {
  return threshold(make_model({.hidden_units = fields > 0 ? fields : highest_field(link),
                               .weight = weight,
                               .side = Side::largest,
                               .link = link}),
                   options);
}

/// `known_to` is the relative error of the reference.
void check_onset(const Threshold& found, double exact, double known_to) {
  INFO(found.message);
  REQUIRE(found.status == Status::ok);
  CHECK(std::abs(found.critical_load->value - exact) <= found.critical_load->error + known_to * exact);
}

/// F = 1 on an event of probability p with the excess e, and 0 elsewhere, has delta = 1 / (p e^2). A small
/// event at a distance r from the origin has e = r^2 - 1.
double onset_of_event(double volume, double square, int event_fields, int fields) {
  const double probability = volume * std::exp(-square / 2) / std::pow(2 * pi, event_fields / 2.0);
  return 1 / (fields * probability * (square - 1) * (square - 1));
}

}  // namespace

TEST_CASE("a lone narrow event has its closed form, whatever its shape and dimension") {
  // The closed form takes the density as constant, which costs about the square of the event's width.
  // The ball and the ring would take seconds at the default tolerance.
  check_onset(on_largest_side("(y1-1.5)^2+(y2-1)^2 < 1e-4^2", "x"), onset_of_event(pi * 1e-8, 3.25, 2, 2),
              1e-7);
  check_onset(on_largest_side("abs(y1-2) < 1e-3 && abs(y2+1) < 1e-3", "x"), onset_of_event(4e-6, 5, 2, 2),
              1e-5);
  check_onset(on_largest_side("abs(y1+y2+y3+y4-4) < 1e-5", "x"), onset_of_event(1e-5, 4, 1, 4), 1e-7);
  check_onset(on_largest_side("(y1+y2-2)^2/2+(y1-y2)^2/2+(y3-1)^2 < 0.01^2", "x", 3, {2e-3}),
              onset_of_event(4 * pi / 3 * 1e-6, 3, 3, 3), 1e-4);
  // A ring, on which e = 1.
  check_onset(on_largest_side("abs(y1^2+y2^2-4) < 1e-4", "x", 2, {1e-2}), std::exp(2) / 2e-4, 1e-7);
  // Two discs, of which one guard knows.
  check_onset(on_largest_side("(abs(y1)-2)^2+y2^2 < 1e-3^2", "x"), onset_of_event(2 * pi * 1e-6, 4, 2, 2),
              1e-5);
  // A smooth bump, of which F sees the upper half.
  check_onset(on_largest_side("exp(-1e6*((y1-2)^2+(y2-1)^2))", "x>0.5"),
              onset_of_event(pi * std::log(2) * 1e-6, 5, 2, 2), 1e-5);
}

TEST_CASE("the optimal F finds a narrow window") {
  const Threshold found =
      threshold(make_model({.hidden_units = 2, .weight = "optimal", .link = "abs(y1+y2-2) < 1e-4"}));
  const double probability = std::sqrt(2) * 1e-4 * std::exp(-1) / std::sqrt(2 * pi);  // and e = 1
  check_onset(found, (1 - probability) / (2 * probability), 1e-7);
}

TEST_CASE("a rare bump sets the bound of F") {
  // By product rules that are graded towards the bump.
  check_onset(on_largest_side("tanh(y1*y2)+5*exp(-1e4*((y1-1)^2+(y2-1)^2))", "x"), 5.4003545, 1e-5);
  check_onset(on_largest_side("tanh(y1*y2)+2*((y1-1.5)^2+(y2-1)^2<0.02^2)", "x"), 2.3321925, 1e-5);
  // However rare it is: the threshold is then that of any other bump of its height.
  const Threshold near = on_largest_side("tanh(y1*y2)+5*((y1-6)^2+(y2+6)^2<0.01)", "x");
  check_onset(on_largest_side("tanh(y1*y2)+5*((y1-7)^2+(y2+9)^2<0.01)", "x"), near.critical_load->value,
              near.critical_load->error / near.critical_load->value);
}

TEST_CASE("a narrow event counts among the fields and the terms of a link") {
  // Without the event the first has two fields, and the second is a committee.
  for (const char* plain : {"tanh(y1*y2)", "(tanh(y1^2)+tanh(y2^2)+tanh(y3^2)+tanh(y4^2))/4"}) {
    const std::string bumped = fmt::format("{}+3*((y1-1)^2+(y3-1)^2 < 1e-6)", plain);
    const Threshold without = on_largest_side(plain, "x", 4);
    const Threshold with = on_largest_side(bumped, "x", 4);
    CAPTURE(plain);
    REQUIRE(with.critical_load);
    CHECK(with.critical_load->value - with.critical_load->error > 1.2 * without.critical_load->value);
  }
}

TEST_CASE("a ridge without a bound is followed") {
  for (const char* link : {"y1*exp(-(y2-y1^2)^2)", "y1^2/(1+(y1*y2-1)^2*y1^4)"}) {
    CAPTURE(link);
    CHECK(on_largest_side(link, "x").status == Status::unbounded_weight);
  }
}

TEST_CASE("a callable says how far it was sampled") {
  const Link product = [](std::span<const double> y) { return y[0] * y[1]; };
  const Threshold of_link = threshold(make_model({.hidden_units = 2, .weight = "tanh(x)", .link = product}));
  CHECK(of_link.message.find("probability below 1e-3") != std::string::npos);
  const Function square = [](double x) { return x * x; };
  CHECK(callables_caveat(make_model({.hidden_units = 2, .weight = square}))
            .starts_with("The weight is a callable"));
  CHECK(callables_caveat(make_model({.hidden_units = 2})).empty());
  const Function odd = [](double x) { return std::tanh(x); };
  CHECK(threshold(make_model({.hidden_units = 2, .weight = odd})).message.find("callable") !=
        std::string::npos);
}

TEST_CASE("a softmax is no sum, though its slopes at the origin add up to 0") {
  const std::string link = "exp(y1)/(exp(y1)+exp(y2)+exp(y3)+exp(y4))";
  const Threshold plain = on_largest_side(link, "tanh(x)");
  const Threshold turned = on_largest_side("1/(1+exp(y2-y1)+exp(y3-y1)+exp(y4-y1))", "tanh(x)", 5);
  REQUIRE(plain.status == Status::ok);
  CHECK(std::abs(4 * plain.critical_load->value - 5 * turned.critical_load->value) <=
        4 * plain.critical_load->error + 5 * turned.critical_load->error);
}

TEST_CASE("the optimal F of a link has errors that hold, past the onset too") {
  const auto optimal = [](const char* link) {
    return make_model({.hidden_units = highest_field(link), .weight = "optimal", .link = link});
  };
  check_onset(threshold(optimal("y1>0 ? y2^2 : -y3^2")), 1.0 / 3, 0);
  // With tau = y1^2 + y2^2 it is the committee's, which convolutions give.
  const Estimate sampled = *point_at(optimal("y1^2+y2^2"), 3).overlap;
  const Estimate exact = *point_at(model_of(2, "x^2", "optimal"), 3).overlap;
  CHECK(std::abs(sampled.value - exact.value) <= sampled.error + exact.error);
  CHECK(theory_curve(optimal("y1*y2"), std::vector{4.0}).status == Status::ok);
}

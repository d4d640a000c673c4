// The reported errors against the true ones, over seeded random problems that independent.hpp can solve.
#include <fmt/core.h>

#include <cstdlib>
#include <map>

#include "independent.hpp"
#include "support.hpp"

using namespace rhochi;

namespace {

struct Tally {
  int cases = 0;
  int sharp = 0;  ///< those where the independent alpha_c is itself good to the tolerance
  double worst_error = 0;
  double worst_share = 0;  ///< of the reported error, with the independent method's own
};

void check_case(const independent::Teacher& teacher, const independent::Weight& weight, Tally& tally) {
  INFO("K = ", teacher.hidden_units, ", h = ", teacher.activation, ", F = ", weight.formula,
       ", noise = ", teacher.noise);
  const Model model = make_model({teacher.hidden_units, teacher.activation, weight.formula, teacher.noise});
  const Threshold result = threshold(model);
  INFO(result.message);
  const double load = result.critical_load ? 1.7 * result.critical_load->value : 1;
  const auto truth = independent::solve(teacher, weight, 1.0 / 11, load);
  if (!truth) {
    CHECK((!result.critical_load || result.critical_load->value * teacher.hidden_units > 1e8));
    return;
  }
  REQUIRE(result.critical_load.has_value());
  CHECK(result.status == Status::ok);
  CHECK(result.side == (truth->side > 0 ? Side::largest : Side::smallest));
  const independent::Answer coarse = independent::solve(teacher, weight, 1.0 / 8, load).value();
  const auto check = [&](const char* name, Estimate reported, double independent::Answer::*column,
                         double scale) {
    INFO(std::string(name), " = ",
         fmt::format("{} +- {}, independently {}", reported.value, reported.error, (*truth).*column));
    const double own_error = std::abs((*truth).*column - coarse.*column) + 1e-12 * scale;
    const double share = std::abs(reported.value - (*truth).*column) / (reported.error + own_error);
    CHECK(share <= 1);

    tally.worst_share = std::max(tally.worst_share, share);
    return own_error;
  };
  const double own_error =
      check("alpha_c", *result.critical_load, &independent::Answer::critical_load, truth->critical_load);
  const CurvePoint point =
      theory_curve(model, std::vector{load}, {.with_generalisation_error = false}).points[0];
  check("rho", *point.overlap, &independent::Answer::overlap, 1);
  check("outlier", point.outlier.value_or(Estimate{}), &independent::Answer::outlier, 1);
  check("bulk edge", *point.bulk_edge, &independent::Answer::bulk_edge, 1);
  ++tally.cases;
  if (own_error > result.tolerance * truth->critical_load) return;
  ++tally.sharp;
  tally.worst_error =
      std::max(tally.worst_error, std::abs(result.critical_load->value / truth->critical_load - 1));
}

}  // namespace

TEST_CASE("the true error stays within the reported one") {
  const char* seed = std::getenv("RHOCHI_SWEEP_SEED");
  std::mt19937 random(seed != nullptr ? std::stoul(seed) : 1);
  constexpr std::array<int, independent::families> draws{70, 50, 50, 70, 30, 12};
  int sharp = 0;
  for (int family = 0; family < independent::families; ++family) {
    Tally tally;
    std::string name;
    for (int i = 0; i < draws[family]; ++i) {
      const independent::Teacher teacher = independent::random_teacher(family, random);
      name = teacher.family;
      check_case(teacher, independent::random_weight(teacher, random), tally);
    }
    fmt::print(
        "{:22} {:3} with a threshold, {:3} sharp; worst error of alpha_c {:.0e}, worst share of a bound "
        "{:.2f}\n",
        name, tally.cases, tally.sharp, tally.worst_error, tally.worst_share);
    sharp += tally.sharp;
  }
  CHECK(sharp >= 200);
}

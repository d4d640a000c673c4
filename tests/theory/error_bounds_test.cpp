// The reported errors against the true ones, over seeded random problems that independent.hpp can solve.
// RHOCHI_SWEEP_SEED draws other problems, and RHOCHI_SWEEP_VERBOSE prints each one.
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "independent_rules.hpp"
#include "support.hpp"

using namespace rhochi;
using independent::draw;
using independent::one_in;

namespace {

constexpr double fine_step = 1.0 / 11;
constexpr double coarse_step = 1.0 / 8;
constexpr double sum_rounding = 1e-12;  ///< what both steps may share, over up to a million nodes
/// A tenth of what the theory may leave with a continuous vote, for alpha_c; most are far below.
constexpr double largest_own_error = 1e-5;

enum class Kind { plain, varied, optimal, exact_field, running_field };

struct Row {
  const char* name;
  std::vector<independent::Family> families;
  Kind kind;
  int draws;
};

struct Case {
  Kind kind;
  independent::Teacher teacher;
  independent::Weight weight;
  Problem problem;
};

struct Tally {
  int cases = 0;  ///< with a threshold
  int unanswered = 0;
  int sharp = 0;  ///< those where the independent alpha_c is itself good to the tolerance
  double worst_error = 0;
  double worst_share = 0;  ///< of the reported error, with the independent method's own
  double worst_own_error = 0;
};

Case draw_case(independent::Family family, Kind kind, std::mt19937& random) {
  const bool is_running = kind == Kind::running_field;  // for which the mean sector has no theory
  independent::Teacher teacher = family(random, kind != Kind::plain && !is_running);
  // With more units its threshold is mostly out of the independent method's reach.
  while (is_running && teacher.hidden_units > 7) teacher = family(random, false);
  teacher.has_running_field = is_running;
  if (teacher.classifies && one_in(random, is_running ? 8 : 5)) teacher.noise = draw(random, 0.2, 0.6);
  const bool is_optimal = kind == Kind::optimal || (is_running && one_in(random, 5));
  const independent::Weight weight =
      is_optimal ? independent::Weight{"optimal"} : random_weight(teacher, random);
  // A varied problem has whitening, the mean sector, or both.
  const bool whiten =
      kind != Kind::plain &&
      (one_in(random, 3) || (kind == Kind::varied && (!teacher.in_mean_sector || teacher.hidden_units == 1)));
  return {kind,
          teacher,
          weight,
          {teacher.hidden_units, teacher.activation, weight.formula, teacher.noise, whiten,
           teacher.classifies ? Task::classification : Task::regression,
           is_running || !teacher.classifies ? HebbField::running : HebbField::exact,
           teacher.in_mean_sector ? Sector::mean : Sector::difference}};
}

std::string command_of(const Case& c) {
  const Problem& p = c.problem;
  return fmt::format(
      "-K {} --activation='{}' --weight='{}' --noise {} --sector {}{}{}", p.hidden_units,
      c.teacher.activation, c.weight.formula, p.noise, to_string(p.sector.value()),
      p.whiten ? " --whiten" : "",
      c.teacher.classifies ? fmt::format(" --task classification --hebb {}", to_string(p.hebb)) : "");
}

void check_bound(const char* name, const std::optional<Estimate>& reported, double truth, double coarse,
                 Tally& tally) {
  if (!reported) return;
  const double own_error = std::abs(truth - coarse) + sum_rounding * std::max(1.0, std::abs(truth));
  INFO(fmt::format("{} = {} +- {:.1e}, independently {} +- {:.1e}", name, reported->value, reported->error,
                   truth, own_error));
  const double share = std::abs(reported->value - truth) / (reported->error + own_error);
  CHECK(share <= 1);
  tally.worst_share = std::max(tally.worst_share, share);
}

bool is_verbose() { return std::getenv("RHOCHI_SWEEP_VERBOSE") != nullptr; }

void check_case(const Case& c, Tally& tally) {
  if (is_verbose()) fmt::print("{}\n", command_of(c));
  INFO(command_of(c));
  const Model model = make_model(c.problem);
  // The running field has no ideal F. Its numbers are those of the tabulated one, which simulations get too.
  const bool is_tabulated = c.teacher.has_running_field && !c.weight.function;
  independent::Weight weight = c.weight;
  if (is_tabulated) weight = {weight.formula, model.weight, {}, model.weight.definition().field_break_points};

  const independent::Solver fine(c.teacher, weight, model.whiten, fine_step);
  const std::optional<independent::Transition> truth = fine.first_transition();
  if (!truth) {
    const std::optional<Estimate> load = threshold(model).critical_load;
    CHECK((!load || (load->value + load->error) * model.hidden_units > 0.99 * fine.reach()));
    return;
  }
  const double load = 1.7 * truth->critical_load;
  const Curve curve = theory_curve(model, std::vector{load}, {.with_generalisation_error = false});
  const Threshold& result = curve.threshold;
  INFO(to_string(result.status), " ", result.message, " Independently, alpha_c = ", truth->critical_load);
  ++tally.cases;
  if (result.status != Status::ok) {  // the bounds must hold all the same
    ++tally.unanswered;
    CHECK((result.status == Status::not_converged && c.teacher.classifies));
  }
  if (!result.critical_load) return;

  const independent::Solver coarse(c.teacher, weight, model.whiten, coarse_step);
  const independent::Transition rough = coarse.first_transition().value();
  const double side = result.side == Side::largest ? 1 : -1;
  CHECK((side == truth->side || truth->is_on_both_sides));
  check_bound("alpha_c", result.critical_load, truth->critical_load, rough.critical_load, tally);
  check_bound("chi at alpha_c", Estimate{result.chi.value(), result.chi_error.value()}, truth->chi, rough.chi,
              tally);

  const CurvePoint& point = curve.points.at(0);
  const independent::Point at_fine = fine.at(load, side);
  const independent::Point at_coarse = coarse.at(load, side);
  INFO("at alpha = ", fmt::format("{}", load));
  CHECK((curve.status != Status::ok || (point.overlap && point.chi && point.bulk_edge)));
  check_bound("rho", point.overlap, at_fine.overlap, at_coarse.overlap, tally);
  check_bound("chi", point.chi, at_fine.chi, at_coarse.chi, tally);
  check_bound("outlier", point.outlier.value_or(Estimate{}), at_fine.outlier, at_coarse.outlier, tally);
  check_bound("bulk edge", point.bulk_edge, at_fine.bulk_edge, at_coarse.bulk_edge, tally);

  const double own_error = std::abs(rough.critical_load / truth->critical_load - 1);
  const double error = std::abs(result.critical_load->value / truth->critical_load - 1);
  if (is_verbose()) {
    fmt::print("  alpha_c = {:.10g}, relative error {:.0e}, bound {:.0e}, own error {:.0e}\n",
               truth->critical_load, error, result.critical_load->error / truth->critical_load, own_error);
  }
  tally.worst_own_error = std::max(tally.worst_own_error, own_error);
  if (own_error > std::min(result.tolerance, largest_own_error) || result.status != Status::ok) return;
  ++tally.sharp;
  tally.worst_error = std::max(tally.worst_error, error);
}

/// Prints a row of the table in docs/theory.md: the problems with a threshold, how many of them are
/// unanswered, the largest error of alpha_c, the largest share of a bound, and the independent alpha_c's
/// largest error.
void sweep(const Row& row) {
  const char* seed = std::getenv("RHOCHI_SWEEP_SEED");
  // Each row has its own stream, so that it can be run alone.
  const std::string text = fmt::format("{} {}", seed != nullptr ? seed : "1", row.name);
  std::seed_seq sequence(text.begin(), text.end());
  std::mt19937 random(sequence);
  Tally tally;
  for (int i = 0; i < row.draws; ++i)
    check_case(draw_case(row.families[i % row.families.size()], row.kind, random), tally);
  fmt::print("| {} | {} | {} | {:.0e} | {:.2f} | {:.0e} |\n", row.name, tally.cases, tally.unanswered,
             tally.worst_error, tally.worst_share, tally.worst_own_error);
  // Or else the row would pass for want of problems, or of digits.
  CHECK(3 * tally.cases >= row.draws);
  CHECK(4 * tally.sharp >= 3 * (tally.cases - tally.unanswered));
  CHECK(tally.unanswered <= (row.kind == Kind::optimal ? 1 : 0));  // an ideal F can outrun a vote's law
}

}  // namespace

TEST_CASE("the true error stays within the reported one") {
  using namespace independent;
  const std::vector<Row> rows{
      {"staircases, K ≤ 12", {staircase}, Kind::plain, 50},
      {"the same with noise", {noisy_staircase}, Kind::plain, 30},
      {"(x + b)², K ≤ 201", {parabola}, Kind::plain, 30},
      {"one unit: sigmoids, ReLU, ELU, clipped, with a jump", {one_unit}, Kind::plain, 50},
      {"two such units", {two_units}, Kind::plain, 20},
      {"three smooth units", {three_units}, Kind::plain, 10},
      {"all of these with whitening or in the mean sector",
       {staircase, noisy_staircase, parabola, one_unit, two_units, three_units},
       Kind::varied,
       60},
      {"optimal F: staircases and (x + b)²", {staircase, noisy_staircase, parabola}, Kind::optimal, 24},
      {"vote of one unit", {one_voter}, Kind::exact_field, 16},
      {"vote of sign units, K ≤ 20", {sign_voters}, Kind::exact_field, 16},
      {"vote of ReLU, leaky ReLU, abs, K ≤ 20", {hinge_voters}, Kind::exact_field, 12},
      {"vote of (x + b)² − c, K ≤ 1000", {parabola_voters}, Kind::exact_field, 12},
      {"vote of tanh, erf, softplus, exp, K ≤ 3", {smooth_voters}, Kind::exact_field, 10},
      {"votes with the optimal F",
       {one_voter, sign_voters, hinge_voters, parabola_voters, smooth_voters},
       Kind::optimal,
       10},
      {"running field, sign units", {sign_voters}, Kind::running_field, 6},
      {"running field, continuous h",
       {hinge_voters, parabola_voters, smooth_voters},
       Kind::running_field,
       6}};
  for (const Row& row : rows) {
    SUBCASE(row.name) { sweep(row); }
  }
}

// The reported errors against the true ones, over seeded random teachers that independent_teachers.hpp can
// solve. RHOCHI_SWEEP_SEED draws others, RHOCHI_SWEEP_SIZE multiplies their number, and
// RHOCHI_SWEEP_VERBOSE prints each one.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <numeric>
#include <utility>

#include "independent_teachers.hpp"
#include "support.hpp"

using namespace rhochi;
using namespace rhochi::independent;

namespace {

constexpr double fine_step = 1.0 / 11;
constexpr double coarse_step = 1.0 / 8;
constexpr double survey_step = 1.0 / 3;  ///< enough to see where the labels lie
constexpr double sum_rounding = 1e-12;   ///< what both steps may share, over up to a million nodes
constexpr double latest_delta = 100;     ///< of the threshold; a problem with a fainter signal is drawn again

enum class Twist { smooth_weight, rough_weight, poisson, logistic, flip, noise, whitening, optimal, ar1 };

struct Row {
  const char* name;
  std::vector<ShapeFamily> families;
  std::vector<Twist> twists;
  int problems;
};

struct Case {
  Shape shape;
  Weight weight = {"optimal"};
  std::optional<double> sign_at = {};
  double correlation = 0;

  [[nodiscard]] ModeSolver solver(double step) const {
    return {shape, label_law(shape, sign_at, weight, step), weight, correlation, step};
  }
};

struct Tally {
  int cases = 0;
  int sharp = 0;  ///< those whose independent alpha_c is good to a tenth of the tolerance
  double worst_error = 0;
  double worst_share = 0;  ///< of the reported error, with the independent method's own
};

/// Empty if the second method cannot take this teacher with this twist.
std::optional<Case> draw_case(ShapeFamily family, Twist twist, std::mt19937& random) {
  Case c{family(random)};
  Problem& problem = c.shape.problem;
  const bool is_optimal = twist == Twist::optimal || (twist > Twist::rough_weight && one_in(random, 3));
  const bool can_split = c.shape.variables.size() < 3 || c.shape.is_linear_in_last;
  const Labels outputs = output_law(c.shape, {}, {}, survey_step);
  const double least = std::ranges::min(outputs, {}, &Label::value).value;
  if (twist == Twist::poisson && least < 0) return std::nullopt;
  if (twist == Twist::poisson) problem.channel = LabelChannel::poisson;
  if (twist == Twist::logistic) problem.channel = LabelChannel::logistic;
  if (twist == Twist::flip || (twist == Twist::logistic && one_in(random, 3)))
    problem.flip = draw(random, 0.03, 0.2);
  if (twist == Twist::noise) problem.noise = draw(random, 0.2, 0.6);
  if (twist == Twist::ar1) c.correlation = draw(random, 0.2, 0.7) * (one_in(random, 4) ? -1 : 1);
  problem.whiten =
      twist == Twist::whitening || (twist != Twist::ar1 && twist > Twist::rough_weight && one_in(random, 5));
  if (twist == Twist::flip) {
    if (!can_split) return std::nullopt;
    if (auto* link = std::get_if<std::string>(&problem.link)) {
      c.sign_at = draw(random, 0.2, 1.2);
      *link = fmt::format("sign({}-{})", *link, *c.sign_at);
    } else {
      if (is_optimal || least >= 0) return std::nullopt;
      problem.task = Task::classification;
    }
  }
  const bool sees_output = problem.channel == LabelChannel::none && problem.flip == 0 && problem.noise == 0;
  if (is_optimal && sees_output && !(c.shape.is_linear_in_last && c.shape.variables.size() == 2))
    return std::nullopt;
  if (twist == Twist::rough_weight && !can_split) return std::nullopt;
  if (!is_optimal) {
    Teacher place{.activation = {},
                  .needs_smooth_weight = twist == Twist::smooth_weight || (sees_output && !can_split)};
    if (problem.flip == 0 && problem.channel != LabelChannel::logistic) {
      for (const Label& output : outputs) place.centre += output.mass * output.value;
    }
    // The smooth weights are those with at most an extremum, and no step.
    do {
      c.weight = random_weight(place, random);
    } while (twist == Twist::rough_weight && c.weight.breaks.size() < 2 &&
             !c.weight.formula.starts_with("step"));
  }
  problem.weight = c.weight.formula;
  return c;
}

std::string command_of(const Case& c) {
  const Problem& p = c.shape.problem;
  std::string text = fmt::format("-K {} --weight='{}'", p.hidden_units, c.weight.formula);
  if (const auto* link = std::get_if<std::string>(&p.link)) text += fmt::format(" --link='{}'", *link);
  if (const auto* h = std::get_if<std::string>(&p.activation)) text += fmt::format(" --activation='{}'", *h);
  if (!p.output_weights.empty())
    text += fmt::format(" --output-weights={}", fmt::join(p.output_weights, ","));
  if (!p.teacher_overlap.empty())
    text += fmt::format(" --teacher-overlap={}", fmt::join(p.teacher_overlap, ","));
  if (p.sector) text += fmt::format(" --sector {}", to_string(*p.sector));
  if (p.task == Task::classification) text += " --task classification";
  if (p.channel != LabelChannel::none) text += fmt::format(" --channel {}", to_string(p.channel));
  if (p.flip > 0) text += fmt::format(" --flip {}", p.flip);
  if (p.noise > 0) text += fmt::format(" --noise {}", p.noise);
  if (c.correlation != 0) text += fmt::format(" --covariance ar1:{}", c.correlation);
  return text + (p.whiten ? " --whiten" : "");
}

void check_bound(const char* name, Estimate reported, double truth, double coarse, Tally& tally) {
  const double own_error = std::abs(truth - coarse) + sum_rounding * std::max(1.0, std::abs(truth));
  INFO(fmt::format("{} = {} +- {:.1e}, independently {} +- {:.1e}", name, reported.value, reported.error,
                   truth, own_error));
  const double share = std::abs(reported.value - truth) / (reported.error + own_error);
  CHECK(share <= 1);
  tally.worst_share = std::max(tally.worst_share, share);
}

/// Onsets are compared eigenvector by eigenvector, so a wrong multiplicity shifts the rest or leaves one
/// over.
void check_onsets(const Threshold& result, int units, const std::vector<double>& fine,
                  const std::vector<double>& coarse, Tally& tally) {
  std::vector<Estimate> each;
  for (std::size_t i = 0; i < result.onsets.size(); ++i)
    each.insert(each.end(), result.multiplicities.at(i), result.onsets[i]);
  const std::size_t shared = std::min({each.size(), fine.size(), coarse.size()});
  for (std::size_t i = 0; i < shared; ++i) check_bound("onset", each[i], fine[i], coarse[i], tally);
  INFO(fmt::format("independent onsets: {}", fmt::join(fine, " ")));
  if (each.size() > shared) CHECK((each[shared].value + each[shared].error) * units > ModeSolver::reach);
  const bool admits_more = result.message.find("left out") != std::string::npos;
  if (fine.size() > shared && !admits_more) CHECK(fine[shared] * units > ModeSolver::reach);
}

double distance_to_span(std::vector<double> direction, std::span<const Branch> branches) {
  for (const Branch& branch : branches) {
    const double along =
        std::inner_product(direction.begin(), direction.end(), branch.direction.begin(), 0.0);
    for (std::size_t i = 0; i < direction.size(); ++i) direction[i] -= along * branch.direction[i];
  }
  return std::sqrt(std::inner_product(direction.begin(), direction.end(), direction.begin(), 0.0));
}

/// rho and the mean eigenvalue of so many outermost eigenvectors.
Branch mean_branch(Extremes extremes, int directions) {
  extremes.outliers.resize(directions, {extremes.bulk_edge});
  Branch mean;
  for (const Branch& branch : extremes.outliers) {
    mean.eigenvalue += branch.eigenvalue / directions;
    mean.overlap = std::hypot(mean.overlap, branch.overlap / std::sqrt(directions));
  }
  return mean;
}

void check_point(const CurvePoint& point, int directions, const Extremes& fine, const Extremes& coarse,
                 Tally& tally) {
  const Branch mean = mean_branch(fine, directions);
  const Branch coarse_mean = mean_branch(coarse, directions);
  check_bound("bulk edge", point.bulk_edge.value(), fine.bulk_edge, coarse.bulk_edge, tally);
  check_bound("rho", point.overlap.value(), mean.overlap, coarse_mean.overlap, tally);
  if (point.outlier) check_bound("outlier", *point.outlier, mean.eigenvalue, coarse_mean.eigenvalue, tally);
  std::size_t count = 0;
  for (const Outlier& outlier : point.outliers) {
    const std::size_t first = std::exchange(count, count + outlier.multiplicity);
    if (count > std::min(fine.outliers.size(), coarse.outliers.size())) break;
    for (std::size_t i = first; i < count; ++i) {
      check_bound("eigenvalue", outlier.eigenvalue, fine.outliers[i].eigenvalue,
                  coarse.outliers[i].eigenvalue, tally);
      check_bound("overlap", outlier.overlap, fine.outliers[i].overlap, coarse.outliers[i].overlap, tally);
    }
    const auto distance = [&](const Extremes& truth) {
      return distance_to_span(outlier.direction,
                              std::span(truth.outliers).subspan(first, outlier.multiplicity));
    };
    CHECK(distance_to_span(outlier.direction, {}) == testing::near(1, sum_rounding));
    check_bound("direction", {0, outlier.direction_error}, distance(fine), distance(coarse), tally);
  }
  CHECK(count == fine.outliers.size());
}

void check_case(const Case& c, Tally& tally) {
  const int units = c.shape.problem.hidden_units;
  const auto first_of = [](const std::vector<double>& loads) { return loads.empty() ? endless : loads[0]; };
  const ModeSolver survey = c.solver(survey_step);
  if (std::min(first_of(survey.onsets(-1)), first_of(survey.onsets(1))) * units > latest_delta) return;
  const ModeSolver fine = c.solver(fine_step);
  const std::array onsets{fine.onsets(-1), fine.onsets(1)};
  const std::vector<double>& earlier = onsets[first_of(onsets[1]) < first_of(onsets[0]) ? 1 : 0];
  if (first_of(earlier) * units > latest_delta) return;
  // Beyond the last onset, unless that is far off, and clear of them all.
  double load = 1.7 * earlier[0];
  for (const double onset : earlier)
    load = onset < 10 * earlier[0] ? 1.7 * onset : std::min(load, onset / 1.2);

  INFO(command_of(c), " --alpha ", fmt::format("{}", load));
  ++tally.cases;
  const std::clock_t start = std::clock();
  const Covariance covariance{c.correlation == 0 ? Covariance::Kind::identity : Covariance::Kind::ar1,
                              c.correlation};
  const Curve curve = theory_curve(make_model(c.shape.problem), std::vector{load},
                                   {.with_generalisation_error = false, .covariance = covariance});
  const Threshold& result = curve.threshold;
  if (std::getenv("RHOCHI_SWEEP_VERBOSE") != nullptr) {
    fmt::print("{:.2f} s, {}: {} --alpha {}\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC,
               to_string(curve.status), command_of(c), load);
  }
  INFO(to_string(curve.status), " ", curve.message, " Independently, alpha_c = ", earlier[0]);
  CHECK(curve.status == Status::ok);
  REQUIRE(result.critical_load);

  const ModeSolver coarse = c.solver(coarse_step);
  const double side = result.side == Side::largest ? 1 : -1;
  const std::vector<double>& on_side = onsets[side > 0 ? 1 : 0];
  const std::vector<double> rough = coarse.onsets(side);
  const double own_error = std::abs(first_of(rough) - first_of(on_side));
  check_bound("alpha_c", *result.critical_load, earlier[0], earlier[0] + own_error, tally);
  check_onsets(result, units, on_side, rough, tally);
  if (!c.weight.function)
    check_bound("bound", result.critical_load_bound.value(), fine.load_bound(), coarse.load_bound(), tally);
  const CurvePoint& point = curve.points.at(0);
  check_bound("r", point.hebb_overlap.value(), fine.hebb_overlap(load), coarse.hebb_overlap(load), tally);
  check_point(point, result.directions, fine.at(load, side), coarse.at(load, side), tally);

  if (own_error > result.tolerance * earlier[0] / 10) return;
  ++tally.sharp;
  tally.worst_error = std::max(tally.worst_error, std::abs(result.critical_load->value / earlier[0] - 1));
}

/// Prints a row of the table in docs/theory.md.
void sweep(const Row& row) {
  const char* seed = std::getenv("RHOCHI_SWEEP_SEED");
  const char* size = std::getenv("RHOCHI_SWEEP_SIZE");
  const int problems = row.problems * (size != nullptr ? std::stoi(size) : 1);
  // Each row has its own stream, so that it can be run alone.
  const std::string text = fmt::format("{} {}", seed != nullptr ? seed : "1", row.name);
  std::seed_seq sequence(text.begin(), text.end());
  std::mt19937 random(sequence);
  Tally tally;
  while (tally.cases < problems) {
    const ShapeFamily family = row.families[random() % row.families.size()];
    if (const auto c = draw_case(family, row.twists[tally.cases % row.twists.size()], random))
      check_case(*c, tally);
  }
  fmt::print("| {} | {} | {:.0e} | {:.2f} |\n", row.name, tally.cases, tally.worst_error, tally.worst_share);
  // Or else the row would pass for want of digits.
  CHECK(2 * tally.sharp >= tally.cases);
}

}  // namespace

TEST_CASE("the true error of any teacher stays within the reported one") {
  const std::vector<ShapeFamily> few{smooth_link, rough_link, weighted_units, overlapping_units,
                                     units_with_any_overlaps};
  const std::vector<Twist> given{Twist::smooth_weight, Twist::rough_weight};
  const std::vector<Row> rows{
      {"smooth links, K ≤ 3", {smooth_link}, given, 4},
      {"rough links, K ≤ 3", {rough_link}, given, 4},
      {"links, K = 5 to 8", {link_of_many_fields}, given, 3},
      {"output weights, K ≤ 96", {weighted_units}, given, 4},
      {"a common overlap, K ≤ 60", {overlapping_units}, given, 4},
      {"negative overlaps or a matrix, K ≤ 3", {units_with_any_overlaps}, given, 4},
      {"Poisson counts", few, {Twist::poisson}, 4},
      {"logistic labels and flips", few, {Twist::logistic, Twist::flip}, 4},
      {"noise", few, {Twist::noise}, 4},
      {"whitening", few, {Twist::whitening}, 2},
      {"optimal F on a noiseless link", {smooth_link, rough_link}, {Twist::optimal}, 2},
      {"ar1 inputs", few, {Twist::ar1}, 3}};
  for (const Row& row : rows) {
    SUBCASE(row.name) { sweep(row); }
  }
}

// Asks one question in two ways, for seeded random everyday teachers, and compares the answers within their
// stated errors. Usage: bench_two_ways [SEED [PAIRS]]
// Each violation is printed as two commands, and makes the exit status 1.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <regex>

#include "everyday_models.hpp"

using namespace rhochi;
using namespace rhochi::everyday;

namespace {

constexpr double patience_seconds = 10;  // a pair with a slower answer is not counted
constexpr double rounding = 1e-13;       // of a rescaled load
constexpr int most_link_fields = 5;
constexpr double load_past_onset = 3;  // rho is compared at this multiple of alpha_c

struct Question {
  Problem problem;
  std::optional<double> tolerance = {};
  double load_factor = 1;  ///< takes its loads to those of the first question
};

enum class Relation {
  same,        ///< alpha_c, and past it the number of directions and rho
  same_onset,  ///< alpha_c alone
  not_later,   ///< the first alpha_c is not above the second
};

struct Pair {
  Question first;
  Question second;
  Relation relation = Relation::same;
};

/// All that an answer allows for alpha_c. Without a transition it reaches to infinity.
struct Claim {
  double lower = 0;
  double upper = HUGE_VAL;
};

/// Null if there is no answer. A `no_signal` that states no load claims all of them.
std::optional<Claim> claim_of(const Threshold& found, double factor) {
  if (const auto load = found.critical_load)
    return Claim{factor * (load->value - load->error), factor * (load->value + load->error)};
  if (found.status == Status::not_converged) return std::nullopt;
  std::smatch match;
  const bool has_load = std::regex_search(found.message, match, std::regex("up to alpha = (1e-?[0-9]+)"));
  return Claim{has_load ? factor * std::stod(match[1]) : HUGE_VAL};
}

std::string& weight_of(Problem& problem) { return std::get<std::string>(problem.weight); }
bool is_optimal(const Problem& problem) { return asks_for_optimal(problem.weight); }

std::string with_argument(const std::string& formula, const std::string& argument) {
  return std::regex_replace(formula, std::regex("\\bx\\b"), "(" + argument + ")");
}

std::string with_fields(const std::string& formula, const std::vector<std::string>& fields) {
  std::string result = std::regex_replace(formula, std::regex("y([0-9])"), "#$1");
  for (std::size_t k = 0; k < fields.size(); ++k)
    result = std::regex_replace(result, std::regex(fmt::format("#{}", k + 1)), "(" + fields[k] + ")");
  return result;
}

/// The fields in another order, with other signs, and half of the time with two of them rotated.
std::vector<std::string> other_basis(int size, Random& random) {
  std::vector<std::string> fields;
  for (int k = 0; k < size; ++k) {
    fields.push_back(fmt::format("{}y{}", one_in(3, random) ? "-" : "", k + 1));
    std::swap(fields[k], fields[random() % (k + 1)]);
  }
  if (size == 1 || one_in(2, random)) return fields;
  const std::string a = fields[0];
  const std::string b = fields[1];
  fields[0] = fmt::format("0.6*({})+0.8*({})", a, b);
  fields[1] = fmt::format("0.8*({})-0.6*({})", a, b);
  return fields;
}

Problem as_link(Problem committee, Random& random) {
  const int size = committee.hidden_units;
  std::string sum;
  for (int k = 0; k < size; ++k) {
    sum += fmt::format("+({})*({})", committee.output_weights.empty() ? 1 : committee.output_weights[k],
                       with_argument(std::get<std::string>(committee.activation), fmt::format("y{}", k + 1)));
  }
  sum = fmt::format("({})/sqrt({})", sum, size);
  committee.link = committee.teacher_overlap.empty() ? with_fields(sum, other_basis(size, random)) : sum;
  committee.activation = {};
  committee.output_weights = {};
  return committee;
}

/// A committee whose weight a link can have too: a link has no mu2.
Problem plain_committee(Random& random, int most_units) {
  Problem problem = random_small_committee(random, most_units);
  if (weight_of(problem) == "x^2-mu2") problem.weight = "x^2-0.5";
  return problem;
}

Problem any_teacher(Random& random) {
  if (one_in(3, random)) return random_link(random);
  if (one_in(3, random)) return random_committee(random);
  Problem problem = plain_committee(random, 6);
  if (one_in(3, random)) problem.directions = 1;  // then both sectors compete
  return problem;
}

/// Draws until the teacher passes the test.
template <class Draw, class Test>
Problem such_that(Random& random, const Draw& draw, const Test& passes) {
  for (;;) {
    Problem problem = draw(random);
    if (passes(problem)) return problem;
  }
}

Pair named_side(Random& random) {
  const Problem problem = any_teacher(random);
  Problem named = problem;
  named.side = one_in(2, random) ? Side::smallest : Side::largest;
  return {{problem}, {named}, is_optimal(problem) ? Relation::same_onset : Relation::not_later};
}

Pair tighter_tolerance(Random& random) {
  const Problem problem = any_teacher(random);
  return {{problem}, {problem, 0}};  // it is set from the first answer's error
}

Pair committee_and_link(Random& random) {
  Problem committee = plain_committee(random, most_link_fields - 1);
  committee.directions = 1;
  return {{committee}, {as_link(committee, random)}};
}

Pair link_in_two_bases(Random& random) {
  const Problem problem = random_link(random);
  Problem turned = problem;
  turned.link = with_fields(std::get<std::string>(problem.link), other_basis(problem.hidden_units, random));
  // The optimal F may serve either of two equally good directions.
  return {{problem}, {turned}, is_optimal(problem) ? Relation::same_onset : Relation::same};
}

Pair one_combination(Random& random) {
  const Problem unit = plain_committee(random, 1);
  Problem link = unit;
  link.hidden_units = one_in(2, random) ? 2 : 3;
  link.link = with_argument(std::get<std::string>(unit.activation),
                            link.hidden_units == 2 ? "0.6*y1-0.8*y2" : "(y1+2*y2+2*y3)/3");
  link.activation = {};
  return {{unit}, {.problem = link, .load_factor = static_cast<double>(link.hidden_units)}};
}

Pair mapped_label(Random& random) {
  const auto draw = [](Random& r) { return one_in(2, r) ? random_link(r) : plain_committee(r, 1); };
  Problem problem = draw(random);
  problem.noise = 0;
  problem.channel = LabelChannel::none;
  constexpr std::array<std::array<const char*, 2>, 3> maps{
      {{"1-4*x", "(1-x)/4"}, {"x^3", "cbrt(x)"}, {"asinh(x)", "sinh(x)"}}};
  const auto [map, inverse] = pick(maps, random);
  Problem mapped = problem;
  if (auto* link = std::get_if<std::string>(&mapped.link)) *link = with_argument(map, *link);
  if (auto* unit = std::get_if<std::string>(&mapped.activation)) *unit = with_argument(map, *unit);
  if (!is_optimal(problem)) mapped.weight = with_argument(weight_of(problem), inverse);
  // Rounding would decide on which side of F's jump an atom of the label falls.
  if (weight_of(problem) == "step(x-1)") problem.weight = mapped.weight = "optimal";
  return {{problem}, {mapped}, is_optimal(problem) ? Relation::same_onset : Relation::same};
}

Pair reversed_weight(Random& random) {
  Problem problem = such_that(random, any_teacher, std::not_fn(is_optimal));
  Problem reversed = problem;
  reversed.weight = "-(" + weight_of(problem) + ")";
  if (one_in(2, random)) problem.side = Side::smallest, reversed.side = Side::largest;
  // Two sides with the same alpha_c may differ past it.
  return {{problem}, {reversed}, problem.side ? Relation::same : Relation::same_onset};
}

/// With a running Hebb field the optimal F is not claimed to be the best.
Pair optimal_and_given(Random& random) {
  const Problem given = such_that(random, any_teacher, [](const Problem& problem) {
    return !is_optimal(problem) && (problem.task == Task::regression || problem.hebb == HebbField::exact);
  });
  Problem optimal = given;
  optimal.weight = "optimal";
  return {{optimal}, {given}, Relation::not_later};
}

Pair more_noise(Random& random) {
  Problem problem =
      such_that(random, any_teacher, [](const Problem& one) { return one.task == Task::regression; });
  problem.weight = "optimal";
  Problem noisier = problem;
  noisier.noise += 0.05;
  return {{problem}, {noisier}, Relation::not_later};
}

Curve answer(const Question& question, std::span<const double> loads = {}) {
  std::vector<double> own(loads.begin(), loads.end());
  for (double& load : own) load /= question.load_factor;
  return patient_curve(question.problem, patience_seconds, question.tolerance, own);
}

/// The distance between two values, as a share of their errors together.
double share_of_errors(Estimate a, Estimate b) {
  return std::abs(a.value - b.value) / (a.error + b.error + rounding * std::abs(a.value) + 1e-300);
}

struct Outcome {
  double share = 0;       ///< above 1 it is a violation
  std::string what = {};  ///< that is furthest off
};

Outcome compare_onsets(const Claim& first, const Claim& second, Relation relation) {
  const std::string what =
      fmt::format("alpha_c in [{}, {}] and [{}, {}]", first.lower, first.upper, second.lower, second.upper);
  if (relation == Relation::not_later || std::isinf(first.upper + second.upper)) {
    const bool holds = first.lower <= (1 + rounding) * second.upper &&
                       (relation == Relation::not_later || second.lower <= first.upper);
    return {holds ? 0 : HUGE_VAL, what};
  }
  const auto estimate = [](const Claim& claim) {
    return Estimate{(claim.lower + claim.upper) / 2, (claim.upper - claim.lower) / 2};
  };
  return {share_of_errors(estimate(first), estimate(second)), what};
}

Outcome compare_overlaps(const Curve& first, const Curve& second) {
  if (first.points.empty() || second.points.empty() || !first.points[0].overlap || !second.points[0].overlap)
    return {};
  if (first.threshold.side != second.threshold.side &&
      first.threshold.directions != second.threshold.directions)
    return {};
  if (first.threshold.directions != second.threshold.directions)
    return {HUGE_VAL,
            fmt::format("{} and {} directions", first.threshold.directions, second.threshold.directions)};
  const Estimate a = *first.points[0].overlap;
  const Estimate b = *second.points[0].overlap;
  return {share_of_errors(a, b), fmt::format("at alpha = {}, rho = {} +- {:.1e} and {} +- {:.1e}",
                                             first.points[0].load, a.value, a.error, b.value, b.error)};
}

/// Null if one of the two has no answer. A third of the pairs that should agree on rho are asked for it.
std::optional<Outcome> compare(Pair& pair, Random& random) {
  const bool wants_overlap = one_in(3, random) && pair.relation == Relation::same;
  Curve first = answer(pair.first);
  const std::optional<Claim> first_claim = claim_of(first.threshold, 1);
  if (!first_claim) return std::nullopt;
  const std::optional<Estimate> onset = first.threshold.critical_load;
  if (pair.second.tolerance) pair.second.tolerance = onset ? onset->error / onset->value / 2 : 1e-10;
  if (pair.second.tolerance >= 1) return std::nullopt;
  std::vector<double> loads;
  if (wants_overlap && onset) loads = {load_past_onset * onset->value};
  if (!loads.empty()) first = answer(pair.first, loads);
  const Curve second = answer(pair.second, loads);
  const std::optional<Claim> second_claim = claim_of(second.threshold, pair.second.load_factor);
  if (!second_claim) return std::nullopt;
  // The default side is the one that was named, if that has the earlier transition.
  if (pair.second.problem.side && pair.second.problem.side == first.threshold.side && onset)
    pair.relation = Relation::same_onset;
  const Outcome of_onsets = compare_onsets(*first_claim, *second_claim, pair.relation);
  const Outcome of_overlaps = compare_overlaps(first, second);
  return of_overlaps.share > of_onsets.share ? of_overlaps : of_onsets;
}

struct Kind {
  const char* name;
  Pair (*draw)(Random&);
  int compared = 0;
  int unanswered = 0;
  int violations = 0;
  double largest_share = 0;
};

}  // namespace

int main(int count, char** arguments) {
  const std::uint64_t seed = count > 1 ? std::stoull(arguments[1]) : 1;
  const int pairs = count > 2 ? std::stoi(arguments[2]) : 2000;
  std::array kinds{Kind{"the default side and a named one", named_side},
                   Kind{"a tighter tolerance", tighter_tolerance},
                   Kind{"a committee and its link", committee_and_link},
                   Kind{"a link in two bases", link_in_two_bases},
                   Kind{"one unit and a link of one combination", one_combination},
                   Kind{"an invertible map of the label", mapped_label},
                   Kind{"F and -F", reversed_weight},
                   Kind{"no F beats the optimal one", optimal_and_given},
                   Kind{"noise never helps the optimal F", more_noise}};
  Random random(seed);
  int compared = 0;
  int violations = 0;
  // Giving up on too many would pass any theory.
  for (int drawn = 0; compared < pairs && drawn < pairs + pairs / 4; ++drawn) {
    Kind& kind = kinds[drawn % kinds.size()];
    Pair pair = kind.draw(random);
    const double start = core_seconds();
    const std::optional<Outcome> outcome = compare(pair, random);
    ++(outcome ? kind.compared : kind.unanswered);
    compared += outcome ? 1 : 0;
    const bool is_violation = outcome && !(outcome->share <= 1);
    if (outcome && !is_violation) kind.largest_share = std::max(kind.largest_share, outcome->share);
    if (outcome && !is_violation) continue;
    kind.violations += is_violation ? 1 : 0;
    violations += is_violation ? 1 : 0;
    fmt::print("{}: {}\n  {}\n  {}{}\n", kind.name,
               outcome ? "VIOLATION, " + outcome->what
                       : fmt::format("no answer, after {:.1f} s", core_seconds() - start),
               command_of(pair.first.problem), command_of(pair.second.problem),
               pair.second.tolerance ? fmt::format(" --tolerance {}", *pair.second.tolerance) : "");
    std::fflush(stdout);
  }
  fmt::print("| question | pairs | violations | largest share of the errors | left unanswered |\n");
  for (const Kind& kind : kinds) {
    fmt::print("| {} | {} | {} | {:.2f} | {} |\n", kind.name, kind.compared, kind.violations,
               kind.largest_share, kind.unanswered);
  }
  fmt::print("{} violations in {} pairs (target 0), in {:.0f} core-seconds\n", violations, compared,
             core_seconds());
  return violations == 0 && compared == pairs ? 0 : 1;
}

// eps_g of any committee, from given overlaps.
#include "support.hpp"
#include "theory/student/free_search.hpp"
#include "theory/student/generalisation.hpp"

namespace rhochi::testing {
namespace {

using detail::Generalisation;
using detail::ReducedSpace;
using Rows = std::vector<std::vector<double>>;

Model committee(const std::string& activation, std::vector<double> weights, std::vector<double> overlap = {},
                Task task = Task::regression) {
  Model model = model_of(static_cast<int>(weights.size()), activation, "x");
  model.output_weights = std::move(weights);
  model.teacher_overlap = std::move(overlap);
  model.task = task;
  return model;
}

/// An orthonormal basis of the teacher space, the mean first, with the overlaps r and rho.
Rows helmert_space(int size, double r, double rho) {
  Rows rows{std::vector(size, r / std::sqrt(size))};
  for (int n = 1; n < size; ++n) {
    std::vector<double>& row = rows.emplace_back(n, rho / std::sqrt(n * (n + 1)));
    row.push_back(-n * row[0]);
    row.resize(size);
  }
  return rows;
}

Estimate free_error(Model model, const Rows& space, double error = 0) {
  model.directions = 1;
  return Generalisation(model).least_error(ReducedSpace{space, error}).value();
}

Estimate symmetric_error(const Model& model, double r, double rho) {
  return Generalisation(model).least_error({r, 0}, {rho, 0}).value();
}

void check_within(Estimate found, Estimate expected, double largest_error) {
  INFO(found.value, " +- ", found.error, " against ", expected.value, " +- ", expected.error);
  CHECK(std::abs(found.value - expected.value) <= found.error + expected.error);
  CHECK(found.error <= largest_error);
}

double erf_pair(double covariance) { return 2 / pi * std::asin(2 * covariance / 3); }

const Rows oblique{{0.7, 0.5, 0.2}, {-0.5, 0.6, 0.1}};
const std::vector<double> unequal{1.5, -1, 0.5};
const std::vector<double> overlaps{1, 0.5, -0.2, 0.5, 1, 0.1, -0.2, 0.1, 1};

}  // namespace

TEST_CASE("erf and linear students reach the teacher's conditional mean") {
  const auto closed_form = [](const Model& model, double (*pair)(double)) {
    const detail::FreeTeacher teacher(model);
    const detail::UnitVectors seen = teacher.project(oblique, 0).vectors;
    double sum = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      for (std::size_t j = 0; j < 3; ++j)
        sum += unequal[i] * unequal[j] * (pair(overlaps[3 * i + j]) - pair(detail::dot(seen[i], seen[j])));
    }
    return Estimate{sum / 6, 1e-15};
  };
  const Model erf = committee("erf(x)", unequal, overlaps);
  check_within(free_error(erf, oblique), closed_form(erf, erf_pair), 1e-10);
  const Model linear = committee("x + 3", unequal, overlaps);
  check_within(free_error(linear, oblique), closed_form(linear, [](double c) { return c; }), 1e-10);

  std::vector<double> many(100);
  for (std::size_t i = 0; i < many.size(); ++i) many[i] = i % 2 == 0 ? 1 : 2;
  check_within(free_error(committee("erf(x)", many), helmert_space(100, 0.9, 0.9)),
               {2.5 * (erf_pair(1) - erf_pair(0.81)) / 2, 1e-15}, 1e-10);
}

TEST_CASE("a quadratic student fits a matrix, with the trace that is missing spread over its directions") {
  // 2 K eps_g = 2 |A - M|^2 + tr(A - M)^2 for the teacher's matrix A and the student's M, in m = 2
  // directions.
  const std::vector<double> a{1.5, 1, 0.5};
  const double seen_square = std::pow(1.5 * 0.81, 2) + std::pow(0.64, 2);
  const double missing_trace = 3 - 1.5 * 0.81 - 0.64;
  const double expected = (2 * (3.5 - seen_square) + missing_trace * missing_trace / 2) / 6;
  check_within(free_error(committee("x^2", a), {{0.9, 0, 0}, {0, 0.8, 0}}), {expected, 1e-15}, 1e-6);
}

TEST_CASE("an erf committee with a common overlap and weight has a closed form, up to K = 1000") {
  for (const auto& [size, c] : {std::pair(3, -0.4), {4, 0.6}, {1000, 0.3}}) {
    Model model = committee("erf(x)", {1, 1}, {c});
    model.hidden_units = size;
    model.output_weights = std::vector(size <= 100 ? size : 0, -2.0);
    const double shared = (0.81 * (1 + (size - 1) * c) - 0.49 * (1 - c)) / size;
    const double expected =
        erf_pair(1) - erf_pair(shared + 0.49 * (1 - c)) + (size - 1) * (erf_pair(c) - erf_pair(shared));
    check_within(symmetric_error(model, 0.9, 0.7), {(size <= 100 ? 4 : 1) * expected / 2, 1e-13 * expected},
                 1e-9);
  }
}

TEST_CASE("free students of interchangeable units end as the symmetric one") {
  for (const std::string h :
       {"tanh(x)", "max(x, 0)", "abs(x) + sign(x)", "sign(x)", "min(max(x, 0), 1)", "max(x, 0)^2"}) {
    for (const double c : {0.0, 0.3}) {
      INFO(h, ", overlap ", c);
      const Model model = committee(h, {2, 2}, {c});
      check_within(free_error(model, helmert_space(2, 0.99, 0.97)), symmetric_error(model, 0.99, 0.97), 5e-4);
    }
  }
  for (const auto& [h, c] : {std::pair("sign(x)", 0.0), {"erf(x)", 0.3}, {"sign(x)", -0.2}}) {
    INFO(h, ", overlap ", c);
    const Model model = committee(h, {1, 1, 1}, {c}, Task::classification);
    check_within(free_error(model, helmert_space(3, 0.97, 0.9)), symmetric_error(model, 0.97, 0.9), 0.008);
  }
}

TEST_CASE("perfect overlaps leave no error") {
  for (const std::string h : {"erf(x)", "max(x, 0)", "sign(x)", "x^2"}) {
    INFO(h);
    check_within(free_error(committee(h, unequal, overlaps), helmert_space(3, 1, 1)), {0, 0}, 1e-6);
    check_within(symmetric_error(committee(h, {2, 2, 2}, {0.4}), 1, 1), {0, 1e-7}, 1e-6);
  }
  const Model voters = committee("sign(x)", {0.3, 0.2, 0.1}, overlaps, Task::classification);  // with ties
  check_within(free_error(voters, helmert_space(3, 1, 1)), {0, 0}, 1e-3);
}

TEST_CASE("a vote that one unit decides is wrong as often as a perceptron's") {
  const Model model = committee("sign(x)", {1, -3, 1}, {}, Task::classification);
  check_within(free_error(model, oblique), {std::acos(std::hypot(0.5, 0.6)) / pi, 0}, 0.005);
}

TEST_CASE("the gradient of eps_g is its slope, by series, closed form and quadrature") {
  using Accuracy = detail::FreeError::Accuracy;
  for (const std::string h :
       {"tanh(x) + x^2", "max(x, 0) + sign(x)", "step(x - 0.5) + abs(x)", "max(x, 0)^2"}) {
    const Model model = committee(h, unequal, overlaps);
    const detail::Unit unit = detail::make_unit(model.activation);
    const detail::FreeTeacher teacher(model);
    const detail::FreeError error(unit, teacher);
    const detail::UnitVectors seen{2, {0.99, 0.1, 0.2, 0.6, -0.3, 0.3}};
    const detail::UnitVectors student{2, {1.2, 0.1, -0.7, -0.1, 0.4, 0.9}};
    const detail::FreeError::Value centre = error.at(seen, student, Accuracy::full);
    for (std::size_t n = 0; n < student.entries.size(); ++n) {
      const auto value_at = [&](double shift) {
        detail::UnitVectors moved = student;
        moved.entries[n] += shift;
        return error.at(seen, moved, Accuracy::full).value;
      };
      INFO(h, ", entry ", n);
      CHECK(std::abs(centre.by_student.entries[n] - (value_at(1e-5) - value_at(-1e-5)) / 2e-5) < 1e-6);
    }
  }
}

TEST_CASE("the bound on a free student's error holds against a longer search, and against other overlaps") {
  for (const std::string h : {"max(x, 0)", "sign(x)", "x^3"}) {
    INFO(h);
    const Model model = committee(h, unequal);
    const detail::Unit unit = detail::make_unit(model.activation);
    const detail::FreeTeacher teacher(model);
    const detail::FreeError error(unit, teacher);
    const detail::ProjectedTeacher seen = teacher.project(oblique, 0);
    check_within(least_free_error(error, seen).error, {least_free_error(error, seen, 3).error.value, 0},
                 1e-3 * error.variance());

    Rows longer = oblique;
    for (std::vector<double>& row : longer) {
      for (double& entry : row) entry += std::copysign(1e-3, entry);
    }
    check_within(free_error(model, oblique, 1e-3), {free_error(model, longer).value, 0},
                 0.02 * error.variance());
  }
}

// The least value is from BFGS on a trapezoid rule of step 0.12 over both fields of each pair. Starts of
// ordinary length all end in 0.0312520 or higher.
TEST_CASE("the search finds a best student whose long units cancel, and says that it is a search") {
  constexpr double r = 0.9611475208853233;
  constexpr double least = 0.0312092894;
  Model model = committee("silu(x)", {1, 0.5, -1});
  model.directions = 3;
  Rows space(4, std::vector<double>(3));
  space[0] = {r / 1.5, r / 3, -r / 1.5};
  Generalisation searched(model);
  const Estimate found = searched.least_error(ReducedSpace{space}).value();
  CHECK(found.value == near(least, 1e-7));
  CHECK(found.error > 0.0312520 - least);
  CHECK(searched.caveat().find("no bound") != std::string_view::npos);

  Generalisation proven(committee("erf(x)", unequal));
  CHECK(proven.least_error(ReducedSpace{oblique}));
  CHECK(proven.caveat().empty());
}

TEST_CASE("where there is no eps_g, the reason is given") {
  std::vector<double> nine(9, 1);
  nine[0] = 2;
  Generalisation votes(committee("erf(x)", nine, {}, Task::classification));
  CHECK(!votes.least_error(ReducedSpace{helmert_space(9, 1, 1)}));
  CHECK(votes.obstacle().find("K = 8") != std::string::npos);
  CHECK(Generalisation(committee("exp(4*x)", unequal)).obstacle().find("grows so fast") != std::string::npos);
  CHECK(Generalisation(committee("erf(x)", nine)).obstacle().empty());
}

}  // namespace rhochi::testing

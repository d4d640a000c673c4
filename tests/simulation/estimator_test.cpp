#include "simulation/estimator.hpp"

#include <doctest/doctest.h>

#include <numeric>
#include <random>

#include "models.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::models {
namespace {

/// Six columns that are neither centred, white nor of one scale, then a constant and a copy.
struct OwnData {
  static constexpr int columns = 8;

  OwnData(int rows, unsigned seed, const std::function<double(std::span<const double>)>& teacher) {
    std::mt19937 engine(seed);
    const auto uniform = [&] { return (static_cast<double>(engine()) + 0.5) * 0x1p-32; };
    for (int n = 0; n < rows; ++n) {
      std::array<double, 7> z{};  // the last one is hidden
      for (double& value : z) value = std::sqrt(-2 * std::log(uniform()));
      for (double& value : z) value *= std::cos(2 * std::numbers::pi * uniform());
      inputs.insert(inputs.end(), {z[0] + z[1] + 3, 1e6 * (z[1] - z[2]), z[2] + 0.5 * z[3] - 100, 1e-6 * z[3],
                                   z[4] + z[0], z[5], 0.1, z[5]});
      labels.push_back(teacher(z));
    }
  }

  [[nodiscard]] InputRows rows() const { return {inputs, columns}; }

  /// Of each centred example with one row of a fit's matrix.
  [[nodiscard]] std::vector<double> project(const CommitteeFit& fit, const std::vector<double>& matrix,
                                            int row) const {
    std::vector<double> values(labels.size());
    for (std::size_t n = 0; n < inputs.size(); ++n) {
      values[n / columns] += (inputs[n] - fit.input_mean[n % columns]) * matrix[row * columns + n % columns];
    }
    return values;
  }

  std::vector<double> inputs;
  std::vector<double> labels;
};

double mean_product(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / static_cast<double>(a.size());
}

double mean_square_error(const FittedCommittee& committee, const OwnData& data) {
  std::vector<double> errors = predict(committee, data.rows());
  std::ranges::transform(errors, data.labels, errors.begin(), std::minus());
  return mean_product(errors, errors);
}

double erf_teacher(std::span<const double> z) {
  return 40 - 7 * (std::erf(z[0]) + std::erf(z[1]) + std::erf(z[2]));
}
double as_is(double x) { return x; }

}  // namespace

TEST_CASE("the estimator recovers a committee from raw columns without being told K") {
  const CommitteeFit fit = [] {
    const OwnData data(20000, 1, erf_teacher);
    return fit_committee(data.rows(), data.labels,
                         {.activation = erf_unit, .weight = square, .side = Side::smallest, .shuffles = 30});
  }();
  CHECK(fit.count.hidden_units == 3);
  CHECK(fit.eigenvalues.size() == 6);
  CHECK(mean_square_error(fit.committee, OwnData(2000, 2, erf_teacher)) <
        0.1);  // the plateau has 8, a constant 68
}

TEST_CASE("with F the centred label, the directions are the principal Hessian directions") {
  OwnData data(500, 3, [](auto z) { return z[0] * z[0] + 0.5 * z[1] * z[1] + z[6]; });
  const CommitteeFit fit =
      fit_committee(data.rows(), data.labels, {.hidden_units = 2, .activation = square, .weight = as_is});
  REQUIRE(fit.count.side == Side::largest);
  const double mean = mean_product(data.labels, std::vector<double>(500, 1));
  for (double& label : data.labels) label -= mean;
  const double spread = std::sqrt(mean_product(data.labels, data.labels));
  for (int k = 0; k < 2; ++k) {
    const std::vector<double> along = data.project(fit, fit.directions, k);
    std::vector<double> weighted = along;
    std::ranges::transform(along, data.labels, weighted.begin(), std::multiplies());
    for (int row = 0; row < 6; ++row) {
      // <y xi xi^T> v = l <xi xi^T> v, along each white axis.
      const std::vector<double> axis = data.project(fit, fit.whitening, row);
      CHECK(mean_product(axis, weighted) / spread ==
            doctest::Approx(fit.eigenvalues[5 - k] * mean_product(axis, along)).epsilon(1e-9));
      CHECK(mean_product(axis, data.project(fit, fit.whitening, k)) ==
            doctest::Approx(row == k ? 1 : 0).epsilon(1e-9));
    }
  }
}

TEST_CASE("both directions of y1 y2 are found, at whichever ends the weight puts them") {
  const OwnData data(3000, 8, [](auto z) { return z[0] * z[1]; });
  const OwnData first(3000, 8, [](auto z) { return z[0]; });
  const OwnData second(3000, 8, [](auto z) { return z[1]; });
  for (const auto weight : {as_is, square}) {
    for (const int units : {0, 2}) {
      const CommitteeFit fit =
          fit_committee(data.rows(), data.labels,
                        {.hidden_units = units, .activation = square, .weight = weight, .shuffles = 20});
      CHECK(fit.count.hidden_units == 2);
      REQUIRE(fit.direction_sides.size() == 2);
      CHECK((fit.direction_sides[0] != fit.direction_sides[1]) == (weight == as_is));
      for (const OwnData* field : {&first, &second}) {
        const double overlap = std::hypot(mean_product(data.project(fit, fit.directions, 0), field->labels),
                                          mean_product(data.project(fit, fit.directions, 1), field->labels));
        CHECK(overlap / std::sqrt(mean_product(field->labels, field->labels)) >
              0.97);  // 1 - rho is about N / P
      }
    }
  }
  const CommitteeFit named = fit_committee(
      data.rows(), data.labels,
      {.hidden_units = 2, .activation = square, .weight = as_is, .side = Side::largest, .shuffles = 20});
  CHECK(named.count.hidden_units == 1);
  CHECK(named.direction_eigenvalues == std::vector{named.eigenvalues[5], named.eigenvalues[4]});
}

TEST_CASE("an outlier that only repeats the Hebb vector takes no other's place") {
  const OwnData data(10000, 1, erf_teacher);
  const auto sides_of = [&](int units) {
    return fit_committee(data.rows(), data.labels,
                         {.hidden_units = units, .activation = erf_unit, .weight = square, .shuffles = 0})
        .direction_sides;
  };
  CHECK(sides_of(2) == std::vector{Side::smallest, Side::smallest});
  CHECK(sides_of(3) == std::vector{Side::smallest, Side::smallest, Side::largest});
}

TEST_CASE("labels that are pure noise show no hidden units") {
  int alarms = 0;
  for (unsigned seed = 0; seed < 30; ++seed) {
    OwnData data(150, seed, [](auto z) { return z[6]; });
    for (double& value : data.inputs) value = value * value * value;  // far from Gaussian
    alarms +=
        fit_committee(data.rows(), data.labels, {.activation = erf_unit, .weight = as_is}).count.hidden_units
            ? 1
            : 0;
  }
  CHECK(alarms <= 3);  // at a rate of 2%, more has a chance of 0.3%
}

TEST_CASE("the estimator fits shifted ReLUs, and votes") {
  const auto relus = [](auto z) { return 3 * (centred_relu(z[0] - 0.5) + centred_relu(z[1] + 0.3)); };
  const OwnData data(5000, 4, relus);
  const EstimatorOptions regression = {
      .hidden_units = 2, .activation = centred_relu, .weight = squash, .shuffles = 0};
  CHECK(mean_square_error(fit_committee(data.rows(), data.labels, regression).committee,
                          OwnData(1000, 5, relus)) < 0.05);

  const auto vote = [](auto z) { return sign_unit(sign_unit(z[0]) + sign_unit(z[1]) + sign_unit(z[2])); };
  const OwnData votes(20000, 6, vote);
  const EstimatorOptions classification = {.hidden_units = 3,
                                           .activation = sign_unit,
                                           .weight = classifier(3).weight,
                                           .task = Task::classification,
                                           .side = Side::largest,
                                           .shuffles = 0};
  const FittedCommittee committee = fit_committee(votes.rows(), votes.labels, classification).committee;
  CHECK(mean_square_error(committee, OwnData(2000, 7, vote)) / 4 < 0.05);  // a perceptron errs on 0.16
}

TEST_CASE("without a weight, the estimator finds erf and ReLU units among rare and heavy-tailed columns") {
  const auto relus = [](auto z) { return centred_relu(z[0]) + centred_relu(z[1]) + centred_relu(z[2]); };
  for (const bool is_relu : {false, true}) {
    OwnData data = is_relu ? OwnData(4000, 9, relus) : OwnData(4000, 9, erf_teacher);
    for (std::size_t n = 0; n < data.labels.size(); ++n) {
      const std::span row = std::span(data.inputs).subspan(n * OwnData::columns);
      row[6] = n % 1000 == 0 ? 1 : 0;
      row[7] = std::exp(2 * row[5]);
    }
    const CommitteeFit fit =
        fit_committee(data.rows(), data.labels, {.activation = is_relu ? centred_relu : erf_unit});
    CHECK(fit.count.hidden_units == 3);
    CHECK(fit.weight.text() == (is_relu ? "tanh(x)" : "x^2"));
  }
}

TEST_CASE("a column that varies by its last bit alone is constant") {
  OwnData data(500, 10, erf_teacher);
  const EstimatorOptions options = {.activation = erf_unit, .shuffles = 0};
  const CommitteeFit plain = fit_committee(data.rows(), data.labels, options);
  for (std::size_t n = 6; n < data.inputs.size(); n += 3 * OwnData::columns)
    data.inputs[n] = std::nextafter(0.1, 1);
  CHECK(fit_committee(data.rows(), data.labels, options).committee.weights == plain.committee.weights);
}

TEST_CASE("the estimator copes with tiny and degenerate tables, and names bad ones") {
  const EstimatorOptions options = {.activation = erf_unit, .weight = square};
  const std::vector<double> column = {1, 2, 4, 8};
  const InputRows rows = {column, 1};
  CHECK(predict(fit_committee(rows, std::vector<double>(4, 0.1), options).committee, rows)[2] ==
        doctest::Approx(0.1));
  const FittedCommittee two_points = fit_committee({column, 2}, std::vector{5.0, 7.0}, options).committee;
  CHECK(predict(two_points, {column, 2})[1] == doctest::Approx(7));
  CHECK_THROWS_WITH_AS(predict(two_points, rows), doctest::Contains("2 columns"), InputError);

  const auto check_bad_table = [&](InputRows inputs, const std::vector<double>& labels, const char* cause) {
    CHECK_THROWS_WITH_AS(fit_committee(inputs, labels, options), doctest::Contains(cause), InputError);
  };
  check_bad_table({column, 3}, {1}, "do not fill");
  check_bad_table(rows, {1, 2}, "4 rows");
  check_bad_table({column, 4}, {1}, "at least 2");
  check_bad_table(rows, {1, 2, std::nan(""), 4}, "label 3");
  check_bad_table({std::vector{1.0, std::nan("")}, 1}, {1, 2}, "row 2, column 1");
  check_bad_table({std::vector{1.0, 1.0}, 1}, {1, 2}, "constant");
}

}  // namespace rhochi::models

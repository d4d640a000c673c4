#include <doctest/doctest.h>

#include "models.hpp"
#include "simulation/sample_spectrum.hpp"

namespace rhochi::models {
namespace {

struct Point {
  Model model;
  int size;
  double load;
};

/// rho and the outlier, and every eigenvalue unless the examples are so many that a spectrum is slow.
std::vector<double> readings_of(const Point& point, int trial, Precision precision) {
  const Job job{point.size, point.load, trial};
  const SimulationOptions options{.second_stage = SecondStage::none, .precision = precision};
  const Trial found = simulate(point.model, {&job, 1}, options).front();
  std::vector<double> readings;
  if (point.load <= 1000) readings = sample_spectrum(point.model, job, options).eigenvalues;
  readings.insert(readings.begin(), {found.overlap, found.outlier});
  return readings;
}

void check_rounding_is_below_scatter(const Point& point) {
  CAPTURE(point.size);
  CAPTURE(point.load);
  constexpr int trials = 6;
  std::vector<std::vector<double>> exact;
  exact.reserve(trials);
  for (int trial = 0; trial < trials; ++trial) exact.push_back(readings_of(point, trial, Precision::float64));
  std::vector<double> scatter(exact.front().size());
  for (std::size_t i = 0; i < scatter.size(); ++i) {
    for (const auto& one : exact) {
      for (const auto& other : exact) scatter[i] += square(one[i] - other[i]) / (2 * trials * (trials - 1));
    }
    scatter[i] = std::sqrt(scatter[i]);
  }
  for (const Precision precision : {Precision::float32, Precision::int16}) {
    double worst = 0;
    for (int trial = 0; trial < trials; ++trial) {
      const std::vector<double> found = readings_of(point, trial, precision);
      for (std::size_t i = 0; i < found.size(); ++i)
        worst = std::max(worst, std::abs(found[i] - exact[trial][i]) / scatter[i]);
    }
    INFO("precision ", std::string(to_string(precision)));
    CHECK(worst > 0);
    CHECK(worst < 0.1);
  }
}

Model with_weight(Model model, double (*weight)(double)) {
  model.weight = weight;
  return model;
}

}  // namespace

TEST_CASE("float32 and int16 move rho and each eigenvalue by under a tenth of a trial's scatter") {
  for (const Point& point :
       {Point{centred(7), 150, 22}, Point{paper(3), 20, 20000}, Point{whitened(3), 100, 8},
        Point{whitened(2), 12, 1000}, Point{phase_retrieval(), 60, 300}, Point{classifier(3), 60, 100},
        Point{with_weight(paper(3), [](double x) { return 1000 + x * x; }), 40, 100},
        Point{with_weight(paper(3), [](double x) { return x * x * x * x; }), 100, 2}})
    check_rounding_is_below_scatter(point);
}

TEST_CASE("a matrix that is nearly singular is summed in double after all") {
  const auto slab = [](double width) {
    return Model{.hidden_units = 1,
                 .activation = [](double x) { return x; },
                 .weight = [width](double x) { return std::abs(x) < width ? 1.0 : 0.0; },
                 .side = Side::smallest};
  };
  // Fewer weighted examples than inputs, and many of them in a thin slab.
  for (const Point& point : {Point{slab(0.1), 100, 10}, Point{slab(0.005), 20, 1000}}) {
    for (const Precision precision : {Precision::float32, Precision::int16})
      CHECK(readings_of(point, 0, precision) == readings_of(point, 0, Precision::float64));
  }
  SimulationOptions sweep{.second_stage = SecondStage::none, .one_pass = true};
  const std::vector<Job> jobs = {{100, 10, 0}, {100, 60, 0}};
  CHECK(simulate(slab(0.1), jobs, sweep).front().overlap ==
        trials_at(slab(0.1), 100, 10, 1, sweep).front().overlap);
}

TEST_CASE("the default precision is int16 from N = 500 on, and float32 below") {
  const auto outlier = [](int size, Precision precision) {
    return trials_at(paper(2), size, 3, 1, {.second_stage = SecondStage::none, .precision = precision})
        .front()
        .outlier;
  };
  const Precision usual = SimulationOptions().precision;
  CHECK(outlier(499, usual) == outlier(499, Precision::float32));
  CHECK(outlier(500, usual) == outlier(500, Precision::int16));
  CHECK(outlier(500, usual) != outlier(500, Precision::float32));
}

}  // namespace rhochi::models

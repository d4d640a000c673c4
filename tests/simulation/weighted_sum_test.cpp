#include "simulation/first_stage/weighted_sum.hpp"

#include <cmath>

#include "parts.hpp"

namespace rhochi::sim::testing {
namespace {

MatrixXd integer_sum(const MatrixXd& inputs, const VectorXd& weights,
                     InstructionSet set = InstructionSet::automatic) {
  const Eigen::MatrixXf floats = inputs.cast<float>();
  MatrixXd sum = MatrixXd::Zero(inputs.rows(), inputs.rows());
  with_context(
      [&](Context& context) {
        RankUpdater().add({columns_of(floats), {}}, weights, Precision::int16, sum, context);
      },
      set);
  return sum;
}

/// The square of the rounding step: the one that fills the 32-bit sums, or the first guess if that is
/// coarser.
double integer_unit(const MatrixXd& inputs, const VectorXd& weights) {
  const double energy = (inputs.cwiseAbs2() * weights.cwiseAbs()).maxCoeff();
  return std::max(1.01 * energy, 4 * weights.cwiseAbs().sum()) / max_fixed_point_energy;
}

/// Six standard deviations of a diagonal entry, to which each example adds the variance 4 |w| xi^2 unit / 12.
double integer_tolerance(const MatrixXd& inputs, const VectorXd& weights) {
  return 6 * integer_unit(inputs, weights) * std::sqrt(max_fixed_point_energy / 3);
}

}  // namespace

TEST_CASE("the rank update matches a plain product for ragged sizes and weights of any sign and scale") {
  on_each_instruction_set([](Context& context) {
    Stream stream = test_stream(1);
    RankUpdater updater;
    int round = 0;
    for (const int size : {1, 2, 15, 16, 17, 47, 49, 191, 193, 777}) {
      const int count = 1 + 137 * ++round % (size > 200 ? 50 : block_size);
      const MatrixXd inputs = stream.normals(size, count);
      const Eigen::MatrixXf floats = inputs.cast<float>();
      const double scale = std::pow(1e60, round % 3 - 1);
      VectorXd weights = scale * (stream.normals(count, 1).array() + 3 * (round % 4 - 1));
      weights(count / 2) = 0;
      const MatrixXd expected = naive_sum(inputs, weights);
      for (const Precision precision : {Precision::float32, Precision::float64}) {
        MatrixXd sum = MatrixXd::Zero(size, size);
        updater.add({columns_of(floats), {}}, weights, precision, sum, context);
        updater.add({columns_of(inputs), {}}, weights, precision, sum, context);
        const double rounding = precision == Precision::float32 ? 0x1p-24 : 0x1p-53;
        CHECK(lower_distance(sum, 2 * expected) <= 100 * rounding * weights.cwiseAbs().sum());
      }
    }
  });
}

TEST_CASE("one huge weight does not round the others away in float32") {
  with_context([](Context& context) {
    const MatrixXd inputs = test_stream(2).normals(20, 300);
    VectorXd weights = VectorXd::Ones(300);
    weights(5) = 1e9;
    MatrixXd sum = MatrixXd::Zero(20, 20);
    RankUpdater().add({columns_of(inputs), {}}, weights, Precision::float32, sum, context);
    CHECK(lower_distance(sum, naive_sum(inputs, weights)) < 1e-3);  // float32 alone leaves about 1e3
  });
}

TEST_CASE("the integer update matches a plain product, with the same bits on every instruction set") {
  Stream stream = test_stream(4);
  int round = 0;
  for (const int size : {1, 2, 15, 16, 17, 47, 49, 191, 193, 300, 777}) {
    const int count = 1 + 137 * round++ % (size > 200 ? 50 : 2 * block_size);
    CAPTURE(size);
    const MatrixXd inputs = stream.normals(size, count);
    VectorXd weights =
        std::pow(1e60, round % 3 - 1) * (stream.normals(count, 1).array() + 3 * (round % 4 - 1));
    if (count > 1) weights(count / 2) = 0;
    const MatrixXd found = integer_sum(inputs, weights);
    CHECK(lower_distance(found, naive_sum(inputs, weights)) < integer_tolerance(inputs, weights));
    for (const InstructionSet set : available_instruction_sets())
      CHECK(lower_distance(integer_sum(inputs, weights, set), found) == 0);
  }
}

TEST_CASE("integers do not overflow on a coordinate that is large, always or once") {
  for (const int large_count : {1, 2 * block_size}) {
    MatrixXd inputs = test_stream(5).normals(211, 2 * block_size);
    inputs.bottomLeftCorner(2, large_count).array() += 300;
    const VectorXd weights = VectorXd::Ones(inputs.cols());
    CHECK(lower_distance(integer_sum(inputs, weights), naive_sum(inputs, weights)) <
          integer_tolerance(inputs, weights));
  }
}

TEST_CASE("integers take weights that are all but zero") {
  MatrixXd inputs = test_stream(8).normals(20, 300);
  inputs.row(0).array() += 3;  // the first guess of the step is then too fine
  for (const double weight : {5e-324, 1e-318, 1e-312}) {
    const VectorXd weights = VectorXd::Constant(300, weight);
    CHECK(lower_distance(integer_sum(inputs, weights), naive_sum(inputs, weights)) < 1e-300);
  }
}

TEST_CASE("rounding to integers does not bias the diagonal") {
  // One large coordinate makes the step so coarse that the bias, uncorrected, is over 10 tolerances.
  MatrixXd inputs = test_stream(6).normals(400, 2 * block_size);
  inputs.row(0).setConstant(1000);
  VectorXd weights = VectorXd::Ones(inputs.cols());
  weights.head(100).setConstant(-1);
  const double unit = integer_unit(inputs, weights);
  const VectorXd errors = (integer_sum(inputs, weights).diagonal() - inputs.cwiseAbs2() * weights).tail(399);
  const double tolerance = 4 * std::sqrt(weights.cwiseAbs().sum() * unit * (1.0 / 3 + unit / 180) / 399);
  REQUIRE(unit * weights.sum() / 12 > 10 * tolerance);
  CHECK(std::abs(errors.mean()) < tolerance);
}

TEST_CASE("integers give way to float32 where large weights would round the small ones away") {
  MatrixXd inputs = test_stream(7).normals(20, 300);
  VectorXd weights = VectorXd::Ones(300);
  weights.head(100).setConstant(3000);
  inputs.bottomLeftCorner(10, 100).setZero();  // so these coordinates see the small weights alone
  const MatrixXd errors = integer_sum(inputs, weights) - naive_sum(inputs, weights);
  CHECK(errors.diagonal().tail(10).cwiseAbs().maxCoeff() < 100 * 0x1p-24 * 200);
}

}  // namespace rhochi::sim::testing

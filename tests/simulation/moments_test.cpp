#include "simulation/first_stage/moments.hpp"

#include <cmath>

#include "parts.hpp"
#include "simulation/teacher/input_law.hpp"

namespace rhochi::sim::testing {
namespace {

double lower_distance(const MatrixXd& a, const MatrixXd& b) {
  return MatrixXd((a - b).triangularView<Eigen::Lower>()).cwiseAbs().maxCoeff();
}

MatrixXd naive_sum(const MatrixXd& inputs, const VectorXd& weights) {
  const MatrixXd weighted = inputs * weights.asDiagonal();
  return weighted * inputs.transpose();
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

TEST_CASE("the running Hebb field uses exactly the earlier examples, across blocks") {
  on_each_instruction_set([](Context& context) {
    Stream stream = test_stream(3);
    const MatrixXd inputs = stream.normals(37, 1100);
    const VectorXd labels = inputs.row(0).array().sign();
    VectorXd hebb = VectorXd::Zero(37);
    VectorXd weights(labels.size());
    for (Index n = 0; n < labels.size(); ++n) {
      weights(n) = labels(n) * hebb.normalized().dot(inputs.col(n)) + 0.25;
      hebb += labels(n) * inputs.col(n);
    }
    MomentSum sum(
        37, [](double x, double y) { return x * y + 0.25; }, true, Precision::float64);
    for (Index first = 0; first < labels.size(); first += block_size) {
      const Index count = std::min<Index>(block_size, labels.size() - first);
      const VectorXd found =
          sum.add({columns_of(inputs.middleCols(first, count)), flat(labels).subspan(first, count)}, context);
      CHECK((found - weights.segment(first, count)).norm() < 1e-12);
    }
    const Moments moments = std::move(sum).finish();
    CHECK((moments.hebb - hebb).norm() < 1e-11);
    CHECK(lower_distance(moments.plain, naive_sum(inputs, VectorXd::Ones(1100))) < 1e-10);
    CHECK(lower_distance(moments.weighted + moments.shift * moments.plain, naive_sum(inputs, weights)) <
          1e-10);
  });
}

TEST_CASE("each covariance colours the inputs and measures lengths as its definition says") {
  constexpr int size = 60;
  const auto check = [](Covariance covariance, const auto& entry) {
    const MatrixXd expected = MatrixXd::NullaryExpr(size, size, entry);
    for (int pass = 0; pass < 2; ++pass) {
      const InputLaw law(covariance);
      MatrixXd factor = MatrixXd::Identity(size, size);
      CHECK((law.gram(factor) - expected).norm() < 1e-12);
      law.colour(factor);
      CHECK((naive_sum(factor, VectorXd::Ones(size)) - expected).norm() < 1e-12);
      covariance = {Covariance::Kind::matrix, 0, {expected.data(), expected.data() + expected.size()}};
    }
  };
  check({Covariance::Kind::ar1, -0.7}, [](Index i, Index j) { return std::pow(-0.7, std::abs(i - j)); });
  check({Covariance::Kind::uniform, 0.4}, [](Index i, Index j) { return i == j ? 1 : 0.4; });
  check({Covariance::Kind::power_law, 1.5},
        [](Index i, Index j) { return i == j ? std::pow(i + 1, -1.5) : 0; });
}

}  // namespace rhochi::sim::testing

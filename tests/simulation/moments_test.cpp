#include "simulation/first_stage/moments.hpp"

#include <cmath>

#include "parts.hpp"
#include "simulation/teacher/input_law.hpp"

namespace rhochi::sim::testing {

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

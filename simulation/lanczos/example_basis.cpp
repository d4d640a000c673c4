#include "simulation/lanczos/example_basis.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/teacher/labels.hpp"
#include "simulation/teacher/teacher.hpp"

namespace rhochi::sim {
namespace {

/// Divides by a power of two, which is exact, near the largest magnitude, and returns it.
double scale_down(VectorXd& values) {
  const double largest = values.cwiseAbs().maxCoeff();
  const double unit = largest > 0 ? std::ldexp(1.0, std::ilogb(largest)) : 1;
  values /= unit;
  return unit;
}

}  // namespace

ExampleBasis::ExampleBasis(const Model& model, const Coordinates& coordinates, Precision precision,
                           const Context& context)
    : context_(context),
      precision_(precision),
      examples_(coordinates.examples),
      units_(model.hidden_units),
      fresh_(context.kernels(), coordinates, Purpose::lanczos_fresh),
      labels_(examples_),
      weights_(examples_) {
  const Stream noise(context.kernels(), coordinates, Purpose::label_noise);
  constexpr Index piece = 64 * chunk;
  context.for_each(pieces(examples_, piece), [&](int index) {
    for (Index first = index * piece; first < std::min(examples_, (index + 1) * piece); first += chunk) {
      const MatrixXd fields = gaussian(0, first, units_).transpose();
      VectorXd labels = outputs(model.activation, model.task, fields);
      add_noise(model.noise, noise, first, labels);
      const VectorXd hebb_fields = model.weight.uses_field() ? mean_fields(fields) : VectorXd();
      labels_.segment(first, labels.size()) = labels;
      weights_.segment(first, labels.size()) = weights_of(model.weight, flat(labels), flat(hebb_fields));
    }
  });
  scale_down(labels_);
  weight_unit_ = scale_down(weights_);
}

MatrixXd ExampleBasis::gaussian(Index block, Index first, Index columns) const {
  MatrixXd values(std::min<Index>(chunk, examples_ - first), columns);
  const Index padded = pieces(examples_, chunk) * Index{chunk};
  for (Index j = 0; j < columns; ++j) {
    auto column = values.col(j);
    fresh_.fill((block * (units_ + 1) + j) * padded + first, flat(column));
  }
  return values;
}

PassProducts ExampleBasis::start() {
  PassProducts found = extend(MatrixXd(units_, 0));
  labels_ = VectorXd();
  return found;
}

PassProducts ExampleBasis::extend(const MatrixXd& coefficients) {
  return precision_ == Precision::float32 ? pass<float>(coefficients) : pass<double>(coefficients);
}

template <class T>
PassProducts ExampleBasis::pass(const MatrixXd& coefficients) {
  const auto width = static_cast<int>(coefficients.rows() + (blocks_.empty() ? 1 : 0));
  const int chunks = pieces(examples_, chunk);
  blocks_.emplace_back(Block{width, {}}).values.reserve<T>(Index{chunks} * chunk * width);

  const int parts = std::min(pieces(chunks, 16), 128);
  std::vector<MatrixXd> with_basis(parts, MatrixXd::Zero(2 * width, coefficients.cols() + width));
  std::vector<MatrixXd> with_fields(parts, MatrixXd::Zero(width, coefficients.rows()));
  context_.for_each(parts, [&](int part) {
    for (Index index = Index{chunks} * part / parts; index < Index{chunks} * (part + 1) / parts; ++index) {
      context_.check_stop();
      pass_chunk<T>(index * chunk, coefficients, with_basis[part], with_fields[part]);
    }
  });
  for (int part = 1; part < parts; ++part) {
    with_basis[0] += with_basis[part];
    with_fields[0] += with_fields[part];
  }
  return {with_basis[0].topRows(width), with_basis[0].bottomRows(width), with_fields[0]};
}

template <class T>
void ExampleBasis::pass_chunk(Index first, const MatrixXd& coefficients, MatrixXd& with_basis,
                              MatrixXd& with_fields) {
  const ProductKernels<T>& kernels = products<T>(context_.kernels());
  const Index newest = std::ssize(blocks_) - 1;
  MatrixXd fields = gaussian(newest, first, coefficients.rows());
  const Index count = fields.rows();
  const auto stored = [&](Block& block) {
    using Matrix = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>;
    return Matrix::Map(block.values.data<T>() + first * block.width, count, block.width);
  };
  for (Index b = 0, column = 0; b < newest; column += blocks_[b++].width) {
    kernels.combine(columns_of(stored(blocks_[b])), &coefficients(0, column), writable_columns_of(fields));
  }

  auto block = stored(blocks_.back());
  if (newest == 0) block.col(0) = labels_.segment(first, count).cast<T>();
  block.rightCols(fields.cols()) = (weights_.segment(first, count).asDiagonal() * fields).cast<T>();
  // The rounded block is used from here on, so the Gram matrix is that of what is stored.
  MatrixXd probes(count, 2 * block.cols());
  probes << block.template cast<double>(), gaussian(newest + 1, first, block.cols());
  for (Index b = 0, column = 0; b <= newest; column += blocks_[b++].width) {
    kernels.dots(columns_of(stored(blocks_[b])), columns_of(probes), &with_basis(0, column));
  }
  context_.kernels().of_doubles.dots(columns_of(fields), columns_of(probes.leftCols(block.cols())),
                                     with_fields.data());
}

}  // namespace rhochi::sim

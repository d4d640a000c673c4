#include "simulation/teacher/teacher.hpp"

#include <algorithm>

#include "simulation/teacher/labels.hpp"

namespace rhochi::sim {

void add_noise(double noise, const Stream& stream, std::int64_t first, VectorXd& labels) {
  if (noise == 0) return;
  VectorXd normals(labels.size());
  stream.fill(first, flat(normals));
  labels += noise * normals;
}

Teacher::Teacher(const Model& model, const InputLaw& law, const Coordinates& coordinates,
                 const Kernels& kernels)
    : model_(model),
      law_(law),
      size_(coordinates.input_size),
      inputs_(kernels, coordinates, Purpose::inputs),
      noise_(kernels, coordinates, Purpose::label_noise) {
  if (law.isotropic()) return;
  Stream stream(kernels, coordinates, Purpose::teacher);
  while (vectors_.cols() < model.hidden_units) {
    const MatrixXd gaussian = stream.normals(size_, model.hidden_units);
    vectors_ = gaussian * orthonormaliser(law.gram(gaussian));
  }
}

ExampleBlock Teacher::draw(std::int64_t first, int count, const Context& context) {
  const bool isotropic = law_.isotropic();
  isotropic ? white_.resize(size_, block_size) : coloured_.resize(size_, block_size);
  MatrixXd fields = MatrixXd::Zero(model_.hidden_units, count);
  const int piece = size_ < 400 && isotropic ? block_size : 64;
  context.for_each(pieces(count, piece), [&](int index) {
    const int begin = index * piece;
    const int width = std::min(piece, count - begin);
    const std::uint64_t place = static_cast<std::uint64_t>(first + begin) * size_;
    if (isotropic) {
      auto inputs = white_.middleCols(begin, width);
      inputs_.fill(place, flat(inputs));
      fields.middleCols(begin, width) = inputs.topRows(fields.rows()).cast<double>();
    } else {
      // Always a whole piece, as a matrix product's rounding can depend on its shape.
      auto inputs = coloured_.middleCols(begin, piece);
      inputs_.fill(place, flat(inputs));
      law_.colour(inputs);
      context.kernels().of_doubles.dots(columns_of(inputs.leftCols(width)), columns_of(vectors_),
                                        &fields(0, begin));
    }
  });
  labels_ = outputs(model_.activation, model_.task, fields);
  add_noise(model_.noise, noise_, first, labels_);
  ExampleBlock block{.inputs = columns_of(white_.leftCols(isotropic ? count : 0)), .labels = flat(labels_)};
  if (!isotropic) block.inputs = columns_of(coloured_.leftCols(count));
  if (model_.task == Task::classification && model_.hebb == HebbField::exact) {
    mean_fields_ = mean_fields(fields);
    block.given_fields = flat(mean_fields_);
  }
  return block;
}

Overlaps Teacher::overlaps(const MatrixXd& vectors) const {
  const Index units = model_.hidden_units;
  if (law_.isotropic()) return {vectors.topRows(units), vectors.transpose() * vectors};
  MatrixXd both(size_, units + vectors.cols());
  both << vectors_, vectors;
  const MatrixXd gram = law_.gram(both);
  return {gram.topRightCorner(units, vectors.cols()), gram.bottomRightCorner(vectors.cols(), vectors.cols())};
}

}  // namespace rhochi::sim

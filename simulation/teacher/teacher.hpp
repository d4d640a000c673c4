// A teacher with B^T Sigma B = 1, so that its fields are independent standard normals. For isotropic inputs
// B is the first K axes, which loses nothing; otherwise it is drawn isotropically, independent of Sigma.
#pragma once

#include "simulation/first_stage/examples.hpp"
#include "simulation/runtime/buffer.hpp"
#include "simulation/runtime/random.hpp"
#include "simulation/runtime/tasks.hpp"
#include "simulation/teacher/input_law.hpp"
#include "theory/model/model.hpp"

namespace rhochi::sim {

/// Of some vectors V, in the inputs' metric.
struct Overlaps {
  MatrixXd teacher;  ///< B^T Sigma V
  MatrixXd mutual;   ///< V^T Sigma V

  /// B^T Sigma U for the orthonormal U that Gram-Schmidt makes of V.
  [[nodiscard]] MatrixXd orthonormalised() const { return teacher * orthonormaliser(mutual); }
};

class Teacher {
 public:
  Teacher(const Model& model, const InputLaw& law, const Coordinates& coordinates, const Kernels& kernels);

  /// A block of examples from number `first` on, valid until the next call.
  ExampleBlock draw(std::int64_t first, int count, const Context& context);

  /// For isotropic inputs the vectors may stop short of N coordinates.
  [[nodiscard]] Overlaps overlaps(const MatrixXd& vectors) const;

 private:
  /// Both return the inputs and fill in the teacher's fields.
  Rows<const float> draw_isotropic(std::int64_t first, MatrixXd& fields, const Context& context);
  Rows<const double> draw_correlated(std::int64_t first, MatrixXd& fields, const Context& context);

  const Model& model_;
  const InputLaw& law_;
  Index size_;
  Stream inputs_;
  Stream noise_;
  MatrixXd vectors_;  // empty for isotropic inputs
  Buffer block_;
  VectorXd labels_;
  VectorXd mean_fields_;
};

/// Adds the label noise of the examples from number `first` on.
void add_noise(double noise, const Stream& stream, std::int64_t first, VectorXd& labels);

}  // namespace rhochi::sim

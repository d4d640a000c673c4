// Builds a model's samples at rising levels of accuracy. Comparing two levels gives the error.
#pragma once

#include <memory>

#include "theory/law/committee.hpp"
#include "theory/solver/sample.hpp"

namespace rhochi::detail {

class Averager {
 public:
  Averager() = default;
  Averager(const Averager&) = delete;
  Averager& operator=(const Averager&) = delete;
  virtual ~Averager() = default;

  [[nodiscard]] virtual const Committee& committee() const = 0;
  /// Can fall when a level finds that its method fails, so ask for the levels in rising order.
  [[nodiscard]] virtual int levels() const = 0;
  [[nodiscard]] virtual double default_tolerance() const = 0;
  /// Only the running Hebb field makes the averages depend on delta = P/N.
  [[nodiscard]] virtual bool depends_on_load() const { return false; }
  /// delta may be infinite. The reference lasts until the next call with that level.
  virtual const Sample& sample(int level, double delta) = 0;
};

/// What the samples must be good for: a few averages, or F's whole law as the spectrum needs it.
enum class Use { averages, whole_law };

/// These throw InputError if h or F is not a number where its argument can fall.
std::unique_ptr<Averager> make_averager(const Model& model, Use use = Use::averages);
std::unique_ptr<Averager> make_classification_averager(const Model& model);

}  // namespace rhochi::detail

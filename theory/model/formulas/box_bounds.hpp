// Interval arithmetic in double: what a formula can reach while each variable stays in an interval.
// A search asks this of many thousand boxes, for which the MPFR enclosures are too slow. Rounding is ignored.
#pragma once

#include "theory/model/formulas/expression.hpp"
#include "theory/model/shape/profile.hpp"

namespace rhochi::detail {

class BoxBounds {
 public:
  explicit BoxBounds(const Expression& expression);

  /// It holds every value in the box that is a number, and more if a variable occurs twice. An end of
  /// `no_bound` stands for infinity.
  Interval operator()(std::span<const Interval> box) const;

 private:
  struct Step {
    Token token;
    char symbol = 0;                 ///< of +, - and *, which are done in line
    std::vector<double> turns = {};  ///< the operands at which a call may turn, jump or end its domain
    bool is_periodic = false;
  };

  [[nodiscard]] static Interval image(const Step& step, std::span<const Interval> operands);

  std::vector<Step> steps_;
};

}  // namespace rhochi::detail

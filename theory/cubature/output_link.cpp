#include "theory/cubature/output_link.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "theory/law/unit.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi::detail {
namespace {

std::vector<Interval> mixed_box(std::span<const double> matrix, std::span<const Interval> box,
                                std::span<const double> shift) {
  std::vector<Interval> image(matrix.size() / box.size());
  for (std::size_t row = 0; row < shift.size(); ++row) image[row] = {shift[row], shift[row]};
  for (std::size_t entry = 0; entry < matrix.size(); ++entry) {
    const Interval side = box[entry % box.size()];
    const auto [lower, upper] = std::minmax({matrix[entry] * side.lower, matrix[entry] * side.upper});
    image[entry / box.size()].lower += lower;
    image[entry / box.size()].upper += upper;
  }
  return image;
}

/// h is monotone between its knots, and may jump at them.
Interval bounds_of(const Profile& profile, Interval side) {
  side = {std::max(side.lower, profile.knots.front().x), std::min(side.upper, profile.knots.back().x)};
  Interval reached{no_bound, -no_bound};
  const auto include = [&](double y) {
    const double h = profile.function(y);
    if (!std::isnan(h)) reached = {std::min(reached.lower, h), std::max(reached.upper, h)};
  };
  include(side.lower), include(side.upper);
  for (auto knot = std::ranges::lower_bound(profile.knots, side.lower, {}, &Knot::x);
       knot != profile.knots.end() && knot->x <= side.upper; ++knot) {
    if (knot->kind == Knot::Kind::plain) continue;
    for (const double way : {-1.0, 1.0}) include(knot->x + way * profile.rounding_at(knot->x));
  }
  return reached;
}

Link of_one_field(const Function& function, std::size_t field) {
  return Link(Link::Definition{[=](std::span<const double> fields, std::span<double> out) {
    function.evaluate(fields.subspan(field * out.size(), out.size()), out);
  }});
}

Link committee_link(const Model& model, const Profile& profile) {
  const auto size = static_cast<std::size_t>(model.hidden_units);
  const std::vector weights = model.output_weights.empty() ? std::vector(size, 1.0) : model.output_weights;
  const auto batch = [=, h = model.activation](std::span<const double> fields, std::span<double> out) {
    std::vector<double> activations(fields.size());
    h.evaluate(fields, activations);
    std::vector<double> terms(size);
    for (std::size_t i = 0; i < out.size(); ++i) {
      for (std::size_t k = 0; k < size; ++k) terms[k] = weights[k] * activations[k * out.size() + i];
      out[i] = committee_output(Task::regression, terms);
    }
  };
  Link::Definition link{.batch = batch, .text = model.activation.text(), .is_formula = true};
  std::vector<Guard> guards = model.activation.definition().guards;
  if (guards.empty()) {  // a callable, whose breaks are known only by their places
    for (const Knot& knot : profile.knots) {
      if (knot.kind == Knot::Kind::rough)
        guards.push_back({[at = knot.x](double y) { return y - at; }, Guard::Kind::kink_or_jump});
    }
  }
  std::vector<Link> units;
  for (std::size_t k = 0; k < size; ++k) {
    Link::Definition unit = of_one_field(model.activation, k).definition();
    unit.bounds = [=](std::span<const Interval> box) { return bounds_of(profile, box[k]); };
    units.emplace_back(std::move(unit));
  }
  link.parts = [units] { return units; };
  for (const Guard& guard : guards) {
    for (std::size_t k = 0; k < size; ++k)
      link.guards.push_back({of_one_field(guard.argument, k), guard.kind});
  }
  return Link(std::move(link));
}

}  // namespace

Link output_link(const Model& model) {
  Link::Definition link =
      (model.link.empty() ? committee_link(model, make_unit(model.activation).profile) : model.link)
          .definition();
  link.point_at_nan = [pointer = link.point_at_nan](std::span<const double> y) {
    return fmt::format(" at y = ({:.4g}), where the fields can fall{}", fmt::join(y, ", "),
                       pointer ? pointer(y) : "");
  };
  if (common_overlap(model) == 0.0) return Link(std::move(link));
  return mixed(Link(std::move(link)), overlap_root(model));
}

std::vector<double> mixed_fields(std::span<const double> matrix, std::span<const double> fields,
                                 std::size_t count, std::span<const double> shift) {
  const std::size_t columns = fields.size() / count;
  std::vector<double> rows(matrix.size() / columns * count);
  for (std::size_t row = 0; row < shift.size(); ++row) std::fill_n(&rows[row * count], count, shift[row]);
  for (std::size_t entry = 0; entry < matrix.size(); ++entry) {
    const double share = matrix[entry];
    if (share == 0) continue;
    const double* const from = &fields[entry % columns * count];
    double* const to = &rows[entry / columns * count];
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) to[i] += share * from[i];
  }
  return rows;
}

Link mixed(const Link& link, const std::vector<double>& matrix, const std::vector<double>& shift) {
  Link::Definition result = link.definition();
  for (LinkGuard& guard : result.guards) guard.argument = mixed(guard.argument, matrix, shift);
  if (result.point_at_nan) {
    result.point_at_nan = [=](std::span<const double> point) {
      return link.definition().point_at_nan(mixed_fields(matrix, point, 1, shift));
    };
  }
  if (result.bounds) {
    result.bounds = [=](std::span<const Interval> box) {
      return link.definition().bounds(mixed_box(matrix, box, shift));
    };
  }
  if (result.parts) {
    result.parts = [=] {
      std::vector<Link> parts = link.definition().parts();
      for (Link& part : parts) part = mixed(part, matrix, shift);
      return parts;
    };
  }
  result.batch = [=](std::span<const double> fields, std::span<double> out) {
    link.evaluate(mixed_fields(matrix, fields, out.size(), shift), out);
  };
  return Link(std::move(result));
}

Function along_line(const Link& link, const std::vector<double>& origin,
                    const std::vector<double>& direction) {
  const auto batch = [=](std::span<const double> s, std::span<const double> /*y*/, std::span<double> out) {
    std::vector<double> fields(origin.size() * s.size());
    for (std::size_t k = 0; k < origin.size(); ++k) {
      for (std::size_t i = 0; i < s.size(); ++i) fields[k * s.size() + i] = origin[k] + s[i] * direction[k];
    }
    link.evaluate(fields, out);
  };
  Function::Definition line{.batch = batch, .text = link.text()};
  for (const LinkGuard& guard : link.definition().guards)
    line.guards.push_back({along_line(guard.argument, origin, direction), guard.kind});
  return Function(std::move(line));
}

std::vector<double> link_values(const Link& link, std::span<const double> fields, int dimension) {
  std::vector<double> values(fields.size() / dimension);
  link.evaluate(fields, values);
  return values;
}

std::vector<double> point_of(std::span<const double> fields, int dimension, std::size_t index) {
  std::vector<double> point(dimension);
  for (std::size_t k = 0; k < point.size(); ++k) point[k] = fields[k * (fields.size() / dimension) + index];
  return point;
}

void fail_on_output(const Link& link, std::span<const double> point) {
  const auto& place = link.definition().point_at_nan;
  const bool is_nan = std::isnan(link(point));
  const std::string where = place ? place(point) : "";
  throw InputError(fmt::format("link: '{}' is {}{}", link.text(), is_nan ? "not a number (NaN)" : "infinite",
                               is_nan ? where : where.substr(0, where.find('\n'))));
}

}  // namespace rhochi::detail

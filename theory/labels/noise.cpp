#include <algorithm>

#include "theory/labels/kernel.hpp"
#include "theory/labels/mapped.hpp"
#include "theory/labels/maps.hpp"

namespace rhochi::detail {
namespace {

constexpr double noise_kernel_reach = 12;
constexpr double blurred_counts = 1.5;  // with this much noise, e^-44 is left of the comb of whole numbers
/// Between two atoms d apart, E changes within sigma^2 / d, and so needs narrower panels than the density
/// does.
constexpr double parts_between_atoms = 3;

LabelKernel gaussian_kernel(double deviation) {
  return {.reach = noise_kernel_reach,
          .to_widths = [=](double x) { return x / deviation; },
          .offset = [=](double /*x*/, double widths) { return deviation * widths; },
          .factor = [=](double /*x*/) { return 1 / deviation; },
          .shape = [=](double /*x*/, double /*tau*/,
                       double offset) { return normal_density(offset / deviation); }};
}

/// Large counts come as a density, which a small noise blurs though it would leave each count readable. That
/// costs <E^2> up to sigma^2 <E'^2>. This is its share.
double blurred_share(const Channel& counts, double deviation) {
  const Column& mass = counts.nodes.mass;
  double square = 0;
  double slope_square = 0;
  for (const Block& block : counts.nodes.blocks) {
    for (const Column& excess : block.excess) {
      for (std::size_t i = 0; i < mass.size() && block.multiplicity > 0; ++i) {
        if (mass[i] <= 0) continue;
        square += excess[i] * excess[i] / mass[i];
        if (i >= counts.nodes.panel_nodes || i % panel_order == 0 || mass[i - 1] <= 0) continue;
        const double run = std::max(counts.output[i] - counts.output[i - 1], 1.0);
        slope_square += std::min(mass[i], mass[i - 1]) *
                        std::pow((excess[i] / mass[i] - excess[i - 1] / mass[i - 1]) / run, 2);
      }
    }
  }
  return square > 0 ? deviation * deviation * slope_square / square : 0;
}

}  // namespace

Teacher with_noise(const Teacher& inner, double deviation) {
  constexpr Interval everywhere{-HUGE_VAL, HUGE_VAL};
  const LabelKernel kernel = gaussian_kernel(deviation);
  const Domain& output = inner.outputs.domain;
  const auto methods = [=](const Request& request) {
    // A narrow kernel would make a hundred labels of each node, where a density needs them at its seams
    // alone.
    Request of_density = request;
    of_density.whole_law = true;
    const Request asked = output_request(kernel, output, of_density);
    const bool reads_comb = inner.outputs.is_count && needs_excess(request) && deviation < blurred_counts;
    const bool has_atoms = inner.outputs.is_count || !inner.outputs.values.points.empty();
    const double parts = has_atoms && needs_excess(request) ? parts_between_atoms : 1;
    return mapped_methods(inner, request, asked, [=](Channel channel, int level) {
      if (reads_comb) channel.floors.relative += blurred_share(channel, deviation);
      channel.hebb.output_square += deviation * deviation;
      SpreadOutput spread(kernel, std::move(channel), asked);
      LabelRule rule;
      rule.add_panels(spread.cells(request.output_breaks(level), kernel_cell(level) / parts));
      return std::move(spread).onto(rule);
    });
  };
  return {{.values = {.intervals = {everywhere}},
           .domain = {everywhere, kernel.around(output.core), output.centre,
                      std::hypot(output.scale, deviation), std::max(output.least_scale, deviation)},
           .variation = inner.outputs.variation,
           .remark = inner.outputs.remark},
          methods,
          inner.embed};
}

}  // namespace rhochi::detail

#include "theory/cubature/cubature.hpp"

#include <algorithm>
#include <map>

#include "theory/channel/kept.hpp"
#include "theory/cubature/output_link.hpp"
#include "theory/cubature/sampling.hpp"
#include "theory/cubature/sampling_noise.hpp"
#include "theory/model/teacher.hpp"
#include "theory/numerics/gauss.hpp"
#include "theory/teacher/sectors.hpp"

namespace rhochi::detail {
namespace {

constexpr int few_fields = 3;
constexpr double smooth_link_tolerance = 1e-6;  // of so few fields
constexpr double rough_link_tolerance = 1e-4;
constexpr double many_fields_tolerance = 1e-3;

constexpr int most_lattice_fields = 3;
constexpr int most_lattice_levels = 9;
constexpr int fewest_lattice_levels = 3;
constexpr double most_lattice_points = 1e7;
/// By dimension: the first edge, and by how much it shrinks. Two levels agree by chance the less, the more.
constexpr std::array<double, most_lattice_fields + 1> first_edge{0, 0.1, 0.25, 0.36};
constexpr std::array<double, most_lattice_fields + 1> edge_ratio{0, 2, 1.6, 1.35};
constexpr double edge_per_feature = 2;  // a lattice must not step over the link's narrowest feature
constexpr double lattice_luck =
    0.05;  // of the tolerance, at the second level, and half as much at each further
constexpr double lattice_noise = 1e-8;  // what four nodes a cell leave of a signal that a symmetry forbids

constexpr int random_levels = 8;
constexpr int last_smooth_level = 3;
/// An outlier's signal must then exceed its standard error, and a transition's a dozen of them.
constexpr double noise_in_deviations = 0.12;
constexpr double least_sampling_error = 1e-9;  // the places of the breaks, and four nodes a cell
constexpr std::size_t most_jumps = 24;

constexpr int last_break_level = 6;
constexpr std::size_t given_weight_cells = 24;
constexpr std::size_t optimal_weight_cells = 128;
constexpr int parts_of_joined_cell = 8;
constexpr double loss_safety = 2;  // the loss is itself an estimate, and that of a sum over all directions
constexpr int table_level = 3;     // the least from which a simulation takes the optimal F

/// Cached: a scan over F reuses these cells while its break points stay the same.
struct KeptCells {
  Kept<std::vector<Cell>> on_lattice;
  Kept<std::vector<Cell>> sampled;
};

class Cubature {
 public:
  Cubature(std::shared_ptr<const Subject> subject, Request request, KeptCells kept)
      : subject_(std::move(subject)),
        kept_(std::move(kept)),
        request_(std::move(request)),
        is_optimal_(request_.need == Request::Need::conditional_excess || request_.takes_cell_nodes),
        sampling_(*subject_, jumps(), is_optimal_ || has_smooth_weight() || request_.is_continuous) {}

  [[nodiscard]] bool has_smooth_weight() const {
    return request_.need == Request::Need::gentle_averages ||
           request_.need == Request::Need::smooth_averages ||
           (request_.need == Request::Need::excess_table && request_.is_smoothed);
  }
  [[nodiscard]] bool is_smooth() const { return !subject_->survey.is_rough && has_smooth_weight(); }

  [[nodiscard]] double tolerance(bool of_smooth) const {
    if (subject_->space.fields > few_fields) return many_fields_tolerance;
    return of_smooth ? smooth_link_tolerance : rough_link_tolerance;
  }

  [[nodiscard]] int lattice_levels() const {
    if (!is_smooth() || request_.whole_law || dimension() > most_lattice_fields) return 0;
    int levels = 0;
    while (levels < most_lattice_levels &&
           lattice_size(subject_->ball(levels), edge(levels)) < most_lattice_points)
      ++levels;
    return levels < fewest_lattice_levels ? 0 : levels;
  }

  void aim(double shortfall) { sampling_.aim(shortfall); }

  [[nodiscard]] Channel on_lattice(int level) const {
    const Ball ball = subject_->ball(level);
    const std::vector<double> edges = given_weight_edges(level + 1);
    const auto cells = [&] {
      CellSums sums(tidy_edges(edges), subject_->outputs.values.points, subject_->space.symmetry, 1);
      visit_lattice(ball, edge(level),
                    [&](const Points& points) { add_outputs(*subject_, points, 0, sums); });
      return sums.cells();
    };
    Channel channel = channel_of(kept_.on_lattice.at(level, cells, edges), ball);
    channel.floors.relative = std::ldexp(lattice_luck * tolerance(true), 1 - level);
    channel.floors.noise = lattice_noise;
    return channel;
  }

  /// Null once the largest rule has been used.
  std::optional<Channel> at_random(int level) {
    if (request_.takes_cell_nodes) level = std::max(level, table_level);
    const std::optional<SampledRule> rule = sampling_.rule_at(level);
    if (!rule) return std::nullopt;
    Channel channel =
        channel_of(is_optimal_ ? optimal_cells(level).cells : given_weight_cells_at(level, *rule),
                   subject_->sampled_ball());
    channel.floors.noise =
        least_sampling_error + noise_in_deviations * signal_noise(channel, sampling_.jumps());
    channel.floors.relative = least_sampling_error;
    if (is_optimal_) channel.floors.relative += loss_safety * optimal_cells(level).lost_share / floor_safety;
    channel.floors.unseen +=
        subject_->patches.missed_by(replica_count * rule->size, !rule->direction.empty());
    return channel;
  }

 private:
  [[nodiscard]] int dimension() const { return subject_->space.dimension; }

  [[nodiscard]] double edge(int level) const {
    return std::min(first_edge[dimension()], edge_per_feature * subject_->survey.narrowest_feature) /
           std::pow(edge_ratio[dimension()], level);
  }

  /// The values of tau at which lines are split.
  [[nodiscard]] std::vector<double> jumps() const {
    if (subject_->sloped.empty() || has_smooth_weight()) return {};
    std::vector<double> all = request_.rough_outputs;
    std::erase_if(
        all, [&](double tau) { return tau <= subject_->sloped.front() || tau >= subject_->sloped.back(); });
    std::vector<double> some;
    for (std::size_t i = 0; i < all.size(); i += (all.size() - 1) / most_jumps + 1) some.push_back(all[i]);
    return some;
  }

  [[nodiscard]] std::vector<double> given_weight_edges(int level) const {
    std::vector<double> edges = own_edges(*subject_, given_weight_cells * (1 + level));
    std::ranges::copy(request_.output_breaks(std::min(level, last_break_level)), std::back_inserter(edges));
    return edges;
  }

  [[nodiscard]] const std::vector<Cell>& given_weight_cells_at(int level, const SampledRule& rule) const {
    const std::vector<double> edges = given_weight_edges(1 + level);  // or two levels would share their error
    std::vector<double> key{static_cast<double>(rule.size)};
    for (const std::vector<double>* list : {&rule.direction, &sampling_.jumps(), &edges}) {
      key.insert(key.end(), list->begin(), list->end());
      key.push_back(HUGE_VAL);
    }
    return kept_.sampled.at(
        level, [&] { return sampling_.cells(edges, level); }, key);
  }

  /// Those of the level before are split, so the cells close in on the singular points of E.
  const JoinedCells& optimal_cells(int level) {
    if (const auto known = joined_.find(level); known != joined_.end()) return known->second;
    std::vector<double> edges = own_edges(*subject_, optimal_weight_cells);
    std::ranges::copy(edges_towards_origin(*subject_), std::back_inserter(edges));
    for (const Cell& cell : level > 0 ? optimal_cells(level - 1).cells : std::vector<Cell>())
      std::ranges::copy(split_evenly({cell.span.lower, cell.span.upper}, parts_of_joined_cell),
                        std::back_inserter(edges));
    return joined_[level] = joined_cells(sampling_.cells(std::move(edges), level), subject_->space.symmetry,
                                         subject_->at_origin());
  }

  [[nodiscard]] Channel channel_of(const std::vector<Cell>& cells, const Ball& ball) const {
    const NodeKind kind = request_.takes_cell_nodes                      ? NodeKind::gauss_and_probes
                          : request_.need == Request::Need::excess_table ? NodeKind::projected_panels
                          : request_.whole_law                           ? NodeKind::positive_panels
                                                                         : NodeKind::gauss;
    Channel channel = channel_on(nodes_of(cells, kind), subject_->space);
    if (std::isinf(subject_->square_radius))
      channel.hebb = {.output_square = HUGE_VAL, .direction = channel.hebb.direction};
    channel.resolves_breaks = is_optimal_;  // then t is e, which has no peak to miss
    channel.floors.unseen = ball.beyond();
    return channel;
  }

  std::shared_ptr<const Subject> subject_;
  KeptCells kept_;
  Request request_;
  bool is_optimal_;
  Sampling sampling_;
  std::map<int, JoinedCells> joined_;
};

/// This is the table of rules in docs/theory.md.
std::vector<Method> cubature_methods(const std::shared_ptr<Cubature>& cubature) {
  std::vector<Method> methods;
  const int lattice_levels = cubature->lattice_levels();
  if (lattice_levels > 0) {
    methods.push_back({lattice_levels,
                       [=](int level, double /*delta*/) { return cubature->on_lattice(level); },
                       [=](int /*level*/) { return cubature->tolerance(true); }});
  }
  // What is smooth and has defeated the lattice is as good as rough.
  methods.push_back({.levels = random_levels,
                     .channel = [=](int level, double /*delta*/) { return cubature->at_random(level); },
                     .tolerance =
                         [=](int level) {
                           return cubature->tolerance(cubature->is_smooth() && lattice_levels == 0 &&
                                                      level <= last_smooth_level);
                         },
                     .aim = [=](double shortfall) { cubature->aim(shortfall); }});
  return methods;
}

}  // namespace

Teacher cubature_teacher(const Link& link, int fields, bool has_sectors) {
  const auto subject = std::make_shared<const Subject>(subject_of(link, fields, has_sectors));
  Teacher teacher{subject->outputs, [subject, kept = KeptCells()](const Request& request) {
                    return cubature_methods(std::make_shared<Cubature>(subject, request, kept));
                  }};
  if (has_sectors) teacher.embed = sector_embedding(fields);
  return teacher;
}

Teacher cubature_teacher(const Model& model) {
  return cubature_teacher(output_link(model), model.hidden_units, has_sectors(model));
}

}  // namespace rhochi::detail

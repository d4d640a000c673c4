#include "theory/labels/classifier.hpp"

#include <algorithm>
#include <memory>
#include <set>

#include "theory/cubature/output_link.hpp"
#include "theory/cubature/survey.hpp"
#include "theory/labels/mapped.hpp"
#include "theory/labels/maps.hpp"
#include "theory/labels/node_table.hpp"
#include "theory/labels/vote_lines.hpp"
#include "theory/model/teacher.hpp"
#include "theory/teacher/labels.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t first_vote_lines = 8192;  // and twice as many at each level
/// The last takes some seconds.
constexpr int few_field_levels = 8;
constexpr int many_field_levels = 6;
constexpr int most_few_fields = 3;
constexpr double many_field_tolerance = 1e-3;
constexpr double widest_field_panel = 1.4;
/// If F has more kinds of labels, their breaks move with the label, and the field's panels ignore them.
constexpr std::size_t most_followed_labels = 8;

Labelling labelling_of(const Teacher& votes, const Model& model) {
  return {model.noise, model.flip, std::ranges::binary_search(votes.outputs.values.points, 0.0)};
}

std::vector<double> hebb_field_edges(const std::vector<Label>& labels, std::vector<double> edges, int level) {
  std::set<const std::vector<double>*> lists;
  for (const Label& label : labels) lists.insert(label.field_breaks);
  lists.erase(nullptr);
  for (const std::vector<double>* breaks : lists) {
    if (lists.size() <= most_followed_labels) edges.insert(edges.end(), breaks->begin(), breaks->end());
  }
  std::erase_if(edges, [](double y) { return std::abs(y) >= line_field_reach; });
  edges.insert(edges.end(), {-line_field_reach, 0, line_field_reach});
  return tidy_edges(std::move(edges), widest_field_panel / (1 + 0.15 * level));
}

/// From the nodes of the three votes on the panels between `edges` to those of the labels.
Channel labelled(Channel channel, const std::vector<double>& edges, const std::vector<Label>& labels,
                 const Labelling& labelling) {
  const NodeTable votes(channel);
  NodeTable table(votes, 0);
  const std::size_t nodes_of_vote = channel.output.size() / vote_count;
  channel.output.clear();
  channel.field.clear();
  const auto add_part = [&](const Label& label, std::size_t panel, Interval part) {
    const Interval span{edges[panel], edges[panel + 1]};
    PerVote<double> shares = label.shares;
    for (int vote = 0; vote < vote_count; ++vote) {
      const auto fields = channel.fields_of_label.find(vote - 1);
      const Interval possible =
          fields == channel.fields_of_label.end() ? Interval{HUGE_VAL} : fields->second.hull();
      if (part.upper <= possible.lower || part.lower >= possible.upper) shares[vote] = 0;
    }
    if (shares == PerVote<double>{}) return;
    const PanelValues fields = nodes_on(part.lower, part.upper);
    for (int j = 0; j < panel_order; ++j) {
      const std::size_t row = table.add_row();
      channel.output.push_back(label.value);
      channel.field.push_back(fields[j]);
      PanelValues of_nodes{};
      of_nodes[j] = 1;
      if (part.width() != span.width()) {
        of_nodes = density_shares(span, fields[j] - span.lower);
        for (double& share : of_nodes) share *= part.width() * legendre().weight[j];
      }
      for (int vote = 0; vote < vote_count; ++vote) {
        for (int i = 0; i < panel_order; ++i) {
          if (const double share = shares[vote] * of_nodes[i]; share != 0)
            table.add(row, votes, vote * nodes_of_vote + panel * panel_order + i, share);
        }
      }
    }
  };
  for (const Label& label : labels) {
    std::vector<double> parts = edges;
    if (label.field_breaks != nullptr) {
      std::ranges::copy_if(*label.field_breaks, std::back_inserter(parts),
                           [](double y) { return std::abs(y) < line_field_reach; });
    }
    parts = tidy_edges(std::move(parts));
    for (std::size_t i = 1; i < parts.size(); ++i)
      add_part(label, std::ranges::upper_bound(edges, parts[i - 1]) - edges.begin() - 1,
               {parts[i - 1], parts[i]});
  }
  table.write(channel);
  set_panel_nodes(channel, channel.output.size());
  channel.floors.relative += normalise(channel);
  channel.hebb.signal *= 1 - 2 * labelling.flip;
  channel.hebb.output_square += labelling.noise * labelling.noise;
  std::map<double, ValueSet> fields_of_label;
  for (const auto& [vote, fields] : channel.fields_of_label) {
    if (labelling.flip < 1) fields_of_label[vote].add(fields);
    if (labelling.flip > 0) fields_of_label[0 - vote].add(fields);
  }
  channel.fields_of_label = labelling.noise > 0 ? std::map<double, ValueSet>() : std::move(fields_of_label);
  return channel;
}

Outputs field_outputs(const Teacher& votes, const Model& model) {
  Outputs outputs = (model.flip > 0 ? with_flip(votes, model.flip) : votes).outputs;
  return with_field_and_noise(std::move(outputs), model.noise, line_field_reach);
}

}  // namespace

bool has_hebb_signal(const Teacher& teacher) {
  const Method method = teacher.methods({}).back();
  const HebbMoments coarse = method.channel(0, HUGE_VAL).value().hebb;
  const HebbMoments fine = method.channel(1, HUGE_VAL).value().hebb;
  return std::abs(fine.signal) >
         level_safety * (std::abs(fine.signal - coarse.signal) + fine.error * std::sqrt(fine.output_square));
}

Teacher with_exact_field(const Teacher& votes, const Model& model) {
  const int size = model.hidden_units;
  const Link output = output_link(model);
  VotingLink link{output, survey_of(output, size, rare_events(output, size)).breaks, mean_teacher(model),
                  votes.outputs.values.points};
  link.breaks.push_back({output, {0}});
  const Labelling labelling = labelling_of(votes, model);
  const auto methods = [=](const Request& request) -> std::vector<Method> {
    const auto channel = [=, ends = std::make_shared<std::vector<double>>()](int level, double /*delta*/) {
      const std::vector<Label> labels = labels_at(labelling, request, level);
      // A density may jump where a vote's fields end, so a first run looks for those ends.
      if (ends->empty()) {
        ends->push_back(0);
        for (const auto& [vote, fields] :
             vote_lines(link, hebb_field_edges({}, {}, 0), first_vote_lines, 0).fields_of_label)
          ends->insert(ends->end(), {fields.hull().lower, fields.hull().upper});
      }
      const std::vector<double> edges = hebb_field_edges(labels, *ends, level);
      Channel of_votes = vote_lines(link, edges, first_vote_lines << level, 1 + level);
      sum_hebb_moments(of_votes);
      return labelled(std::move(of_votes), edges, labels, labelling);
    };
    const bool has_few = size <= most_few_fields;
    return {{has_few ? few_field_levels : many_field_levels, channel,
             [=](int /*level*/) { return has_few ? last_resort_tolerance : many_field_tolerance; }}};
  };
  return {field_outputs(votes, model), methods};
}

Teacher with_idle_field(const Teacher& votes, const Model& model) {
  const Labelling labelling = labelling_of(votes, model);
  const auto methods = [=](const Request& request) {
    return mapped_methods(votes, request, {}, [=](Channel channel, int level) {
      const std::vector<Label> labels = labels_at(labelling, request, level);
      const std::vector<double> edges = hebb_field_edges(labels, {}, level);
      const std::vector<Node> fields = split_normal_rule(edges);
      const NodeTable signs(channel);
      NodeTable pairs(signs, vote_count * fields.size());
      for (std::size_t i = 0; i < channel.output.size(); ++i) {
        const auto first = static_cast<std::size_t>(channel.output[i] + 1) * fields.size();
        for (std::size_t j = 0; j < fields.size(); ++j) pairs.add(first + j, signs, i, fields[j].weight);
        channel.fields_of_label[channel.output[i]] = {.intervals = {{-HUGE_VAL, HUGE_VAL}}};
      }
      pairs.write(channel);
      channel.output.resize(channel.nodes.mass.size());
      return labelled(std::move(channel), edges, labels, labelling);
    });
  };
  return {field_outputs(votes, model), methods, votes.embed};
}

}  // namespace rhochi::detail

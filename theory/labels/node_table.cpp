#include "theory/labels/node_table.hpp"

#include <algorithm>
#include <numeric>

#include "theory/model/errors.hpp"
#include "theory/numerics/vectorised.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t most_table_entries = 60000000;  // 480 MB, and as much again for the channel

void require_table_room(std::size_t entries) {
  if (entries > most_table_entries)
    throw ComputeError("the label's law has more peaks and breaks than the quadrature follows");
}

/// The mass comes first. Columns that a teacher leaves empty stay so.
std::vector<Column*> columns_of(Channel& channel) {
  std::vector<Column*> columns;
  const auto add_nodes = [&](Nodes& nodes) {
    columns.push_back(&nodes.mass);
    for (Block& block : nodes.blocks) {
      for (Column& entry : block.excess) columns.push_back(&entry);
      columns.push_back(&block.excess_size);
    }
  };
  add_nodes(channel.nodes);
  for (Column& axis : channel.mean) columns.push_back(&axis);
  for (Nodes& replica : channel.replicas) add_nodes(replica);
  std::erase_if(columns, [](const Column* column) { return column->empty(); });
  return columns;
}

RHOCHI_VECTORISED void add_multiple(double* sum, const double* term, double share, std::size_t count) {
#pragma omp simd
  for (std::size_t c = 0; c < count; ++c) sum[c] += share * term[c];
}

}  // namespace

NodeTable::NodeTable(Channel& channel) {
  const std::vector<Column*> columns = columns_of(channel);
  width_ = columns.size();
  values_.resize(width_ * channel.nodes.mass.size());
  for (std::size_t c = 0; c < width_; ++c) {
    for (std::size_t row = 0; row < columns[c]->size(); ++row) values_[row * width_ + c] = (*columns[c])[row];
  }
}

NodeTable::NodeTable(const NodeTable& like, std::size_t rows) : width_(like.width_) {
  require_table_room(rows * width_);
  values_.resize(rows * width_);
}

std::size_t NodeTable::add_row() {
  require_table_room(values_.size() + width_);
  values_.resize(values_.size() + width_);
  return values_.size() / width_ - 1;
}

void NodeTable::add(std::size_t row, const NodeTable& source, std::size_t source_row, double share) {
  add_multiple(&values_[row * width_], &source.values_[source_row * width_], share, width_);
}

void NodeTable::write(Channel& channel, const std::vector<std::size_t>& rows) const {
  const std::vector<Column*> columns = columns_of(channel);
  for (std::size_t c = 0; c < width_; ++c) {
    columns[c]->resize(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) (*columns[c])[i] = values_[rows[i] * width_ + c];
  }
  // A size has kinks, beside which its polynomial can dip below 0.
  for (Block& block : channel.nodes.blocks) {
    for (double& size : block.excess_size) size = std::abs(size);
  }
}

void NodeTable::write(Channel& channel) const {
  std::vector<std::size_t> rows(values_.size() / width_);
  std::iota(rows.begin(), rows.end(), 0);
  write(channel, rows);
}

void set_panel_nodes(Channel& channel, std::size_t count) {
  channel.nodes.panel_nodes = count;
  channel.cell_nodes = 0;
  for (Nodes& replica : channel.replicas) replica.panel_nodes = count;
}

Channel mean_of_estimates(std::vector<Channel> estimates) {
  Channel mean = estimates.front();
  const std::size_t count = mean.output.size();
  NodeTable sum(NodeTable(mean), count);
  for (Channel& estimate : estimates) {
    const NodeTable one(estimate);
    for (std::size_t row = 0; row < count; ++row)
      sum.add(row, one, row, 1 / static_cast<double>(estimates.size()));
  }
  sum.write(mean);
  for (Channel& estimate : estimates) mean.replicas.push_back(std::move(estimate.nodes));
  return mean;
}

Interval span_of_panel(const Column& coordinate, std::size_t first) {
  const PanelValues& node = legendre().node;
  const double from = coordinate[first];
  const double to = coordinate[first + panel_order - 1];
  const double inset = (to - from) * node.front() / (node.back() - node.front());
  return {from - inset, to + inset};
}

PanelValues density_shares(Interval span, double distance_from_lower) {
  const PanelValues& weight = legendre().weight;
  PanelValues shares = lagrange_basis(distance_from_lower / span.width());
  for (int i = 0; i < panel_order; ++i) shares[i] /= weight[i] * span.width();
  return shares;
}

}  // namespace rhochi::detail

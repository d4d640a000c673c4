#include "theory/numerics/gauss.hpp"

#include <gsl/gsl_integration.h>

#include <algorithm>
#include <memory>

namespace rhochi::detail {
namespace {

PanelValues basis_of(const LegendreRule& rule, double u) {
  PanelValues basis{};
  double sum = 0;
  for (int i = 0; i < panel_order; ++i) {
    const double distance = u - rule.node[i];
    basis[i] = rule.barycentric[i] / (distance == 0 ? 1e-100 : distance);
  }
  for (const double term : basis) sum += term;
  for (double& term : basis) term *= 1 / sum;
  return basis;
}

void fill_transforms(LegendreRule& rule) {
  PanelMatrix value{};  // value[n][i] = P_n at node i
  PanelMatrix& power = rule.to_powers;
  value[0].fill(1);
  power[0][0] = power[1][1] = 1;
  for (int i = 0; i < panel_order; ++i) value[1][i] = 2 * rule.node[i] - 1;
  for (int n = 2; n < panel_order; ++n) {
    for (int i = 0; i < panel_order; ++i) {
      value[n][i] = ((2 * n - 1) * value[1][i] * value[n - 1][i] - (n - 1) * value[n - 2][i]) / n;
      power[i][n] = ((i > 0 ? (2 * n - 1) * power[i - 1][n - 1] : 0) - (n - 1) * power[i][n - 2]) / n;
    }
  }
  for (int n = 0; n < panel_order; ++n) {
    for (int i = 0; i < panel_order; ++i) rule.to_legendre[n][i] = (2 * n + 1) * rule.weight[i] * value[n][i];
    rule.to_half[0][n] = basis_of(rule, rule.node[n] / 2);
    rule.to_half[1][n] = basis_of(rule, (1 + rule.node[n]) / 2);
  }
}

LegendreRule make_legendre_rule() {
  const std::unique_ptr<gsl_integration_glfixed_table, void (*)(gsl_integration_glfixed_table*)> table(
      gsl_integration_glfixed_table_alloc(panel_order), gsl_integration_glfixed_table_free);
  LegendreRule rule{};
  for (int i = 0; i < panel_order; ++i) {
    gsl_integration_glfixed_point(0, 1, i, &rule.node[i], &rule.weight[i], table.get());
    rule.barycentric[i] =
        (i % 2 == 0 ? 1 : -1) * std::sqrt(rule.node[i] * (1 - rule.node[i]) * rule.weight[i]);
  }
  fill_transforms(rule);
  return rule;
}

}  // namespace

const LegendreRule& legendre() {
  static const LegendreRule rule = make_legendre_rule();
  return rule;
}

PanelValues multiply(const PanelMatrix& matrix, const PanelValues& values) {
  PanelValues product{};
  for (int i = 0; i < panel_order; ++i) product[i] = dot(matrix[i], values);
  return product;
}

PanelValues nodes_on(double left, double right) {
  PanelValues nodes = legendre().node;
  for (double& node : nodes) node = left + (right - left) * node;
  return nodes;
}

double largest_magnitude(const PanelValues& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

PanelValues lagrange_basis(double u) { return basis_of(legendre(), u); }

double legendre_tail(const PanelValues& values) {
  const PanelMatrix& transform = legendre().to_legendre;
  return std::abs(dot(transform[panel_order - 1], values)) +
         std::abs(dot(transform[panel_order - 2], values));
}

std::vector<Node> hermite_rule(int n) {
  const std::unique_ptr<gsl_integration_fixed_workspace, void (*)(gsl_integration_fixed_workspace*)> rule(
      gsl_integration_fixed_alloc(gsl_integration_fixed_hermite, n, 0, 0.5, 0, 0),
      gsl_integration_fixed_free);
  std::vector<Node> nodes(n);
  for (int i = 0; i < n; ++i) {
    nodes[i] = {gsl_integration_fixed_nodes(rule.get())[i],
                gsl_integration_fixed_weights(rule.get())[i] * normal_density(0)};
  }
  return nodes;
}

std::vector<Node> split_normal_rule(const std::vector<double>& edges) {
  std::vector<Node> nodes;
  for (std::size_t cell = 1; cell < edges.size(); ++cell) {
    const PanelValues y = nodes_on(edges[cell - 1], edges[cell]);
    for (int i = 0; i < panel_order; ++i) {
      nodes.push_back({y[i], (edges[cell] - edges[cell - 1]) * legendre().weight[i] * normal_density(y[i])});
    }
  }
  return nodes;
}

std::vector<double> tidy_edges(std::vector<double> edges, double widest) {
  std::ranges::sort(edges);
  std::vector<double> tidy;
  for (const double edge : edges) {
    if (!tidy.empty()) {
      const double left = tidy.back();
      if (edge == left) continue;
      const double parts = std::ceil((edge - left) / widest - 1e-9);
      for (int part = 1; part < parts; ++part) tidy.push_back(left + (edge - left) * part / parts);
    }
    tidy.push_back(edge);
  }
  return tidy;
}

}  // namespace rhochi::detail

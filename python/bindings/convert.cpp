#include <algorithm>
#include <memory>

#include "bindings.hpp"

namespace rhochi::python {
namespace {

std::shared_ptr<PyObject> shared_across_threads(nb::handle handle) {
  return {handle.inc_ref().ptr(), [](PyObject* object) {
            const nb::gil_scoped_acquire acquire;
            if (acquire.is_valid()) Py_DECREF(object);
          }};
}

void copy_values(nb::handle result, std::span<double> out) {
  const auto values = nb::cast<InputArray>(result);
  if (values.size() != out.size()) throw InputError("a callable must give one value for each argument");
  std::ranges::copy(view(values), out.begin());
}

}  // namespace

nb::object to_str(std::string_view text) {
  PyObject* result = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace");
  if (result == nullptr) throw nb::python_error();
  return nb::steal(result);
}

nb::object to_array(std::span<const double> values) {
  const nb::ndarray<nb::numpy, double> borrowed(const_cast<double*>(values.data()), {values.size()});
  return nb::cast(borrowed, nb::rv_policy::copy);
}

nb::object to_python(const compare::Cell& cell) {
  if (const auto* flag = std::get_if<bool>(&cell)) return nb::bool_(*flag);
  if (const auto* integer = std::get_if<std::int64_t>(&cell)) return nb::int_(*integer);
  if (const auto* real = std::get_if<double>(&cell)) return nb::float_(*real);
  if (const auto* estimate = std::get_if<Estimate>(&cell)) return nb::float_(estimate->value);
  if (const auto* text = std::get_if<std::string>(&cell)) return to_str(*text);
  return nb::none();
}

nb::object to_python(const compare::Document& document) {
  if (const auto* items = std::get_if<compare::Document::List>(&document.value)) {
    nb::list list;
    for (const compare::Document& item : *items) list.append(to_python(item));
    return list;
  }
  if (const auto* members = std::get_if<compare::Document::Object>(&document.value)) {
    nb::dict dict;
    for (const auto& [name, member] : *members) dict[name.c_str()] = to_python(member);
    return dict;
  }
  return to_python(std::get<compare::Cell>(document.value));
}

nb::object to_python(const compare::Table& table) {
  const compare::Table flat = flatten(table);
  nb::dict columns;
  for (std::size_t j = 0; j < flat.columns.size(); ++j) {
    nb::list values;
    for (const auto& row : flat.rows) values.append(to_python(row[j]));
    columns[flat.columns[j].name.c_str()] = values;
  }
  return nb::make_tuple(columns, to_str(to_text(table)));
}

Function to_function(nb::handle batch) {
  const std::shared_ptr<PyObject> callable = shared_across_threads(batch);
  const bool uses_field = nb::cast<bool>(batch.attr("uses_field"));
  const auto evaluate = [callable, uses_field](std::span<const double> x, std::span<const double> y,
                                               std::span<double> out) {
    const WithGil gil;
    const nb::handle function(callable.get());
    const nb::object result =
        uses_field ? function(to_array(x), y.empty() ? to_array(std::vector<double>(x.size())) : to_array(y))
                   : function(to_array(x));
    copy_values(result, out);
  };
  return Function(Function::Definition{
      .batch = evaluate,
      .text = nb::cast<std::string>(batch.attr("text")),
      .uses_field = uses_field,
      .break_points = nb::cast<std::vector<double>>(batch.attr("break_points")),
      .field_break_points = nb::cast<std::vector<double>>(batch.attr("field_break_points"))});
}

Link to_link(nb::handle batch) {
  const auto evaluate = [callable = shared_across_threads(batch)](std::span<const double> fields,
                                                                  std::span<double> out) {
    const WithGil gil;
    copy_values(nb::handle(callable.get())(to_array(fields), out.size()), out);
  };
  return Link(Link::Definition{.batch = evaluate,
                               .text = nb::cast<std::string>(batch.attr("text")),
                               .least_fields = nb::cast<int>(batch.attr("least_fields"))});
}

std::function<void(Problem&)> to_rebuild(nb::handle rebuild) {
  return [callable = shared_across_threads(rebuild)](Problem& problem) {
    const WithGil gil;
    nb::dict values;
    for (const auto& [name, value] : problem.parameters) values[to_str(name)] = value;
    const auto batches = nb::cast<nb::dict>(nb::handle(callable.get())(values));
    if (batches.contains("activation")) problem.activation = to_function(batches["activation"]);
    if (batches.contains("weight")) problem.weight = to_function(batches["weight"]);
    if (batches.contains("link")) problem.link = to_link(batches["link"]);
  };
}

}  // namespace rhochi::python

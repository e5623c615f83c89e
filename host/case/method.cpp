#include <map>
#include <mutex>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "host/case/reader.hpp"
#include "io/errors.hpp"
#include "io/suggestion.hpp"
#include "kernels/stage_plan.hpp"

namespace escrk::host {
namespace {

std::vector<double> numbers(const io::Entry& list) {
  std::vector<double> values;
  for (const io::Entry& item : list.items(kernels::kMaxStages + 1)) values.push_back(item.number());
  return values;
}

Method own_method(const io::Entry& entry) {
  entry.allow(entry["polynomial"] ? std::vector<std::string>{"name", "polynomial", "form"}
                                  : std::vector<std::string>{"name", "a", "b", "polynomial"});
  const std::string name = entry["name"].otherwise("custom").text();
  if (entry["polynomial"]) {
    const std::vector<double> polynomial = numbers(entry["polynomial"]);
    const bool iterated =
        entry["form"].otherwise("low-storage").choice({"low-storage", "icn"}) == 1;
    Method found = method(name, iterated ? generalised_icn(polynomial) : low_storage(polynomial));
    found.linear_only = true;
    return found;
  }
  if (!entry["b"]) entry.fail("needs a and b, or a polynomial");
  Tableau tableau{{}, numbers(entry["b"])};
  for (const io::Entry& row : entry["a"].items(kernels::kMaxStages))
    tableau.a.push_back(numbers(row));
  // The first row is empty, and may be left out.
  if (tableau.a.size() + 1 == tableau.b.size()) tableau.a.emplace(tableau.a.begin());
  return method(name, std::move(tableau));
}

/// Deriving a method takes longer than a small run, of which a sweep has many.
Method named_method(const std::string& name) {
  static std::mutex guard;
  static std::map<std::string, Method> known;
  {
    const std::scoped_lock lock(guard);
    if (const auto found = known.find(name); found != known.end()) return found->second;
  }
  const Method made = method(name);
  const std::scoped_lock lock(guard);
  return known.try_emplace(name, made).first->second;
}

std::string similar_method(const std::string& name) {
  std::vector<std::string> names;
  for (const Method& known : methods()) names.push_back(known.name);
  return io::did_you_mean(name, names);
}

}  // namespace

Method read_method(const io::Entry& entry) {
  try {
    return entry.is_table() ? own_method(entry) : named_method(entry.text());
  } catch (const io::InputError&) {
    throw;
  } catch (const std::invalid_argument& error) {
    const std::string reason = error.what();
    entry.fail(reason.starts_with("no such method") ? reason + similar_method(entry.text())
                                                    : reason);
  }
}

}  // namespace escrk::host

#include "host/case/materials.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <numbers>
#include <utility>

#include "io/limits.hpp"
#include "solvers/maxwell/dispersion.hpp"

namespace escrk::host {
namespace {

namespace maxwell = solvers::maxwell;

std::vector<std::string> with_material_keys(std::vector<std::string> keys) {
  keys.insert(keys.end(), {"material", "epsilon", "mu", "chi3", "n2", "n2_wavelength", "poles",
                           "drude", "debye", "conductivity", "chi2", "raman"});
  return keys;
}

/// Reads the keys `initial` and `initial_rate` of a pole.
class StartReader {
 public:
  StartReader(const Reader& reader, const Extent& extent, std::vector<maxwell::PoleStart>& starts)
      : reader_(reader), extent_(extent), starts_(starts) {}

  template <class Predicate>
  void forget(Predicate is_replaced) const {
    std::erase_if(starts_,
                  [&](const maxwell::PoleStart& start) { return is_replaced(start.pole); });
  }

  void read(const io::Entry& entry, const maxwell::Pole& pole) const {
    const auto profile = [&](const char* key) {
      return entry[key] ? reader_.material(entry[key], extent_, Reader::any) : solvers::Profile(0);
    };
    if (entry["initial"] || entry["initial_rate"])
      starts_.push_back({pole, profile("initial"), profile("initial_rate")});
  }

 private:
  const Reader& reader_;
  const Extent& extent_;
  std::vector<maxwell::PoleStart>& starts_;
};

/// Each key replaces the poles of its own kind. Lorentz poles come first, so that the same terms
/// give the same bits however they were given.
void read_poles(const io::Entry& section, const StartReader& starts, maxwell::Material& material) {
  const auto is_replaced = [&](const maxwell::Pole& pole) {
    if (pole.response == maxwell::Response::raman) return static_cast<bool>(section["raman"]);
    if (pole.response == maxwell::Response::relaxation) return static_cast<bool>(section["debye"]);
    return static_cast<bool>(section[is_drude(pole) ? "drude" : "poles"]);
  };
  std::vector<maxwell::Pole>& poles = material.poles;
  const std::vector<maxwell::Pole> inherited = std::exchange(poles, {});
  if (!section["poles"])
    std::ranges::remove_copy_if(inherited, std::back_inserter(poles), maxwell::is_drude);
  std::erase_if(material.debye, is_replaced);
  starts.forget(is_replaced);
  const auto add = [&](const io::Entry& entry, const maxwell::Pole& pole,
                       std::vector<maxwell::Pole>& list) {
    if (pole.strength == 0 || pole.frequency == 0) return;
    list.push_back(pole);
    starts.read(entry, pole);
  };
  for (const io::Entry& entry : section["poles"].items(io::limits::kPoles)) {
    entry.allow({"strength", "frequency", "damping", "initial", "initial_rate"});
    add(entry,
        {entry["strength"].not_negative(), entry["frequency"].positive(),
         entry["damping"].otherwise(0.0).not_negative()},
        poles);
  }
  if (!section["drude"])
    std::ranges::copy_if(inherited, std::back_inserter(poles), maxwell::is_drude);
  for (const io::Entry& entry : section["drude"].items(io::limits::kPoles)) {
    entry.allow({"frequency", "damping", "initial_rate"});
    add(entry,
        maxwell::drude_pole(entry["frequency"].not_negative(),
                            entry["damping"].otherwise(0.0).not_negative()),
        poles);
  }
  for (const io::Entry& entry : section["debye"].items(io::limits::kPoles)) {
    entry.allow({"strength", "time", "initial"});
    add(entry,
        {entry["strength"].not_negative(), 1 / (2 * std::numbers::pi * entry["time"].positive()), 0,
         maxwell::Response::relaxation},
        material.debye);
  }
  if (std::ssize(poles) <= io::limits::kPoles) return;
  section[section["drude"] ? "drude" : "poles"].fail(
      fmt::format("makes {} Lorentz and Drude poles in all, over the limit of {}", poles.size(),
                  io::limits::kPoles));
}

maxwell::Raman read_raman(const io::Entry& entry, const StartReader& starts) {
  entry.allow({"fraction", "frequency", "damping", "initial", "initial_rate"});
  const double fraction = entry["fraction"].not_negative();
  if (fraction > 1) entry["fraction"].fail("is a share of chi3, and so at most 1");
  if (fraction == 0) return {};
  const maxwell::Raman raman{fraction, entry["frequency"].positive(),
                             entry["damping"].otherwise(0.0).not_negative()};
  starts.read(entry, {0, raman.frequency, raman.damping, maxwell::Response::raman});
  return raman;
}

/// Once n2 has become chi3.
void check_raman(const io::Entry& section, maxwell::Material& material) {
  if (material.raman.fraction == 0) return;
  const io::Entry entry = section["raman"] ? section["raman"] : section;
  const auto check = [entry](double chi3) {
    if (chi3 < 0)
      entry.fail(
          "a Raman response needs a chi3 that is nowhere negative; raman = { fraction = 0 } turns "
          "it off");
    return chi3;
  };
  solvers::Profile& chi3 = material.chi3;
  if (chi3.constant) {
    check(*chi3.constant);
  } else {
    chi3.filter([check](double value, const solvers::Point&) { return check(value); });
  }
}

void refuse_vanishing(const Reader& reader, const io::Entry& entry,
                      const solvers::Profile& profile) {
  const double size = std::abs(profile.constant.value_or(0));
  if (reader.context.precision == Precision::single && size > 0 &&
      size < std::numeric_limits<float>::min()) {
    entry.fail("would vanish in single precision; use double, or natural units");
  }
}

/// A part inherits either all that it does not set, or with a name nothing. Each can surprise.
void check_inheritance(const Reader& reader, const io::Entry& part, const maxwell::Material& medium,
                       bool has_n2) {
  if (part["material"]) {
    const auto lacks = [&](const char* key) {
      reader.warn(part["material"],
                  fmt::format("a named material takes nothing from [medium], so it lacks the {0} "
                              "there; give it its own, or {0} = 0",
                              key));
    };
    if ((has_n2 || medium.chi3.constant != 0.0) && !part["n2"] && !part["chi3"])
      lacks(has_n2 ? "n2" : "chi3");
    if (medium.chi2.constant != 0.0 && !part["chi2"]) lacks("chi2");
    return;
  }
  if (!part["epsilon"] || !reader.root["medium"]["material"]) return;
  const auto key_of = [](const maxwell::Pole& pole) { return is_drude(pole) ? "drude" : "poles"; };
  const auto kept = std::ranges::find_if(
      medium.poles, [&](const maxwell::Pole& pole) { return !part[key_of(pole)]; });
  if (kept == medium.poles.end()) return;
  reader.warn(part["epsilon"],
              fmt::format("the poles of medium.material are inherited and add to it, so it is not "
                          "the whole permittivity; {} = [] leaves them out, and naming the "
                          "material here keeps them",
                          key_of(*kept)));
}

}  // namespace

/// Keys that `section` lacks keep their values from `material`, unless it names another.
maxwell::Material MaterialReader::read_section(const io::Entry& section, const Extent& extent,
                                               maxwell::Material material) {
  NonlinearIndex index = indices_.empty() ? NonlinearIndex{} : indices_[0];
  if (!indices_.empty())
    check_inheritance(reader_, section, material, index.n2 && index.n2->constant != 0.0);
  if (section["material"]) {
    NamedMaterials::Found found =
        named_.read(section["material"], extent.along[0].to - extent.along[0].from);
    material = std::move(found.material);
    index = {.wavelength_in_the_dark = found.wavelength};
  }
  if (section["epsilon"])
    material.epsilon = reader_.material(section["epsilon"], extent, Reader::positive);
  if (section["mu"]) material.mu = reader_.material(section["mu"], extent, Reader::positive);
  if (section["conductivity"])
    material.conductivity = reader_.material(section["conductivity"], extent, Reader::not_negative);
  const StartReader starts(reader_, extent, material.starts);
  read_poles(section, starts, material);

  if (section["chi2"]) {
    material.chi2 = reader_.material(section["chi2"], extent, Reader::any);
    refuse_vanishing(reader_, section["chi2"], material.chi2);
  }
  if (section["raman"]) material.raman = read_raman(section["raman"], starts);
  if (section["chi3"]) {
    if (section["n2"]) section["n2"].fail("cannot be given with chi3, which it sets");
    material.chi3 = reader_.material(section["chi3"], extent, Reader::any);
    refuse_vanishing(reader_, section["chi3"], material.chi3);
    index.n2.reset();
  }
  if (section["n2"]) index.n2 = reader_.material(section["n2"], extent, Reader::any);
  if (const io::Entry wavelength = section["n2_wavelength"]) {
    if (!index.n2) wavelength.fail("needs n2");
    index.wavelength = wavelength.positive();
  }
  index.section = section;
  indices_.push_back(std::move(index));
  return material;
}

maxwell::Material MaterialReader::read_medium(const Extent& extent) {
  const io::Entry medium = reader_.root["medium"];
  medium.allow(with_material_keys({}));
  if (!medium["material"] && !medium["epsilon"]) medium["epsilon"].set(1.0);
  if (!medium["mu"]) medium["mu"].set(1.0);
  if (!medium["n2"] && !medium["chi3"]) medium["chi3"].set(0.0);
  return read_section(medium, extent, {});
}

maxwell::Material MaterialReader::read_part(const io::Entry& section, std::vector<std::string> keys,
                                            const Extent& extent, const maxwell::Material& medium) {
  section.allow(with_material_keys(std::move(keys)));
  return read_section(section, extent, medium);
}

void MaterialReader::read_media(maxwell::Setup& setup) {
  const solvers::Grid& grid = setup.grid;
  setup.medium = read_medium({grid.left, setup.reach()});
  const std::vector<std::string> layer_keys = with_material_keys({"from", "to"});
  for (const io::Entry& layer : reader_.root["layer"].items(io::limits::kLayers)) {
    layer.allow(layer_keys);
    const double from = layer["from"].number();
    const double to = layer["to"].number();
    if (to <= from) layer["to"].fail("must be greater than 'from'");
    if (to <= grid.left || from >= setup.horizon())
      layer["from"].fail("the layer lies wholly outside the domain");
    // A layer may lie beyond where a moving window comes in this run.
    const double reach = from < setup.reach() ? setup.reach() : from + grid.dx();
    const io::Interval extent{std::max(from, grid.left), std::min(to, reach)};
    setup.layers.push_back({from, to, read_section(layer, extent, setup.medium)});
  }
}

/// Writes its choice into the case, since a longer run could see more of a source.
double MaterialReader::wavelength_for(const NonlinearIndex& index,
                                      const std::vector<Light>& light) const {
  if (index.wavelength) return *index.wavelength;
  const io::Entry entry = index.section["n2_wavelength"];
  if (light.empty() && !index.wavelength_in_the_dark) {
    entry.fail(
        "is missing; n2 needs the linear index, which here depends on the wavelength, and no "
        "source tells which that is");
  }
  entry.set(light.empty() ? *index.wavelength_in_the_dark : units_.c / light[0].frequency);
  if (light.empty()) {
    reader_.warn(entry, fmt::format("no source tells the wavelength, so n2 is converted with the "
                                    "index at {:.4g}, in the middle of the material's range",
                                    entry.number()));
  }
  return entry.positive();
}

/// E = A cos(omega t) has the intensity sqrt(epsilon/mu) A^2 / (2 Z0), and raises epsilon by
/// (3 - fraction) chi3 A^2 / 4, where the fraction is Raman's. For the index to rise by n2 times
/// the intensity, chi3 = 4 epsilon n2 / ((3 - fraction) mu Z0).
void MaterialReader::convert(const NonlinearIndex& index, const std::vector<Light>& light,
                             maxwell::Material& material) const {
  if (!index.n2) return;
  material.chi3 = 0;
  if (index.n2->constant == 0.0) return;
  const io::Entry entry = index.section["n2"] ? index.section["n2"] : index.section;
  const std::string subject = index.section["n2"] ? "it" : "the n2 of [medium]";
  if (!material.mu.constant || !(material.epsilon.constant || index.n2->constant))
    entry.fail(subject + " needs a constant mu, and may vary only if epsilon does not; give chi3");

  const bool is_dispersive = susceptibility(material, 1) != 0.0;
  const double added =
      is_dispersive ? susceptibility(material, units_.c / wavelength_for(index, light)).real() : 0;
  if (!std::isfinite(added) || material.epsilon.constant.value_or(HUGE_VAL) + added <= 0)
    entry.fail(subject +
               " has no meaning here, since no wave of that wavelength travels; give chi3");
  const double factor =
      4 / ((3 - material.raman.fraction) * *material.mu.constant * units_.impedance());
  material.chi3 = index.n2->constant
                      ? rescaled(material.epsilon, factor * *index.n2->constant, added)
                      : rescaled(*index.n2, factor * (*material.epsilon.constant + added), 0);
  refuse_vanishing(reader_, entry, material.chi3);
}

bool MaterialReader::needs_light() const {
  const auto has_n2 = [](const NonlinearIndex& index) { return index.n2.has_value(); };
  return named_.any() || std::ranges::any_of(indices_, has_n2);
}

void MaterialReader::adapt_to_light(maxwell::Setup& setup) const {
  std::vector<maxwell::Material*> materials{&setup.medium};
  for (maxwell::Layer& layer : setup.layers) materials.push_back(&layer.material);
  adapt(needs_light() ? find_light(setup) : std::vector<Light>{}, materials);
}

void MaterialReader::adapt(const std::vector<Light>& light,
                           const std::vector<maxwell::Material*>& materials) const {
  named_.check(light);
  for (std::size_t i = 0; i < indices_.size(); ++i) {
    maxwell::Material& material = *materials[i];
    convert(indices_[i], light, material);
    check_raman(indices_[i].section, material);
    if (indices_[i].section["raman"] && material.raman.fraction > 0 &&
        material.chi3.constant == 0.0)
      reader_.warn(indices_[i].section["raman"],
                   "is a share of chi3, which is 0 here, so it does nothing");
  }
}

}  // namespace escrk::host

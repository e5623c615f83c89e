// The files of refractiveindex.info, and the poles that are made of them.
#include <cmath>
#include <complex>
#include <optional>
#include <tuple>

#include "host/materials/optical_material.hpp"
#include "solvers/maxwell/dispersion.hpp"
#include "tests/support.hpp"

namespace escrk::testing {
namespace {

host::OpticalMaterial material_of(const std::string& text, std::optional<io::Interval> range = {}) {
  return host::material_from_file(io::read_index_file(text, "file"), "file", range);
}

std::string formula_file(int type, const std::string& coefficients,
                         const std::string& range = "0.4 2.5") {
  return fmt::format(
      "REFERENCES: \"<i>Some</i> journal\"\nDATA:\n  - type: formula {} \n"
      "    wavelength_range: {}\n    coefficients: {}\n",
      type, range, coefficients);
}

/// At 60 wavelengths from 0.3 to 2 um.
template <class Index>
std::string index_rows(Index index) {
  std::string text = "wl,n,k\n";
  for (int row = 0; row < 60; ++row) {
    const double wavelength = 0.3 * std::pow(2 / 0.3, row / 59.0);
    const std::complex<double> value = index(wavelength);
    text += fmt::format("{},{},{}\n", wavelength, value.real(), value.imag());
  }
  return text;
}

TEST(IndexFiles, HaveNineFormulas) {
  for (const auto& [type, coefficients, at_two] : std::vector<std::tuple<int, std::string, double>>{
           {1, "0.25 3 1 0.5 3", std::sqrt(1.25 + 3 * 4 / 3.0 + 0.5 * 4 / -5.0)},
           {2, "0.25 3 1 0.5 3", std::sqrt(1.25 + 3 * 4 / 3.0 + 0.5 * 4)},
           {3, "2 0.5 2 4 -3", std::sqrt(2 + 2 + 0.5)},
           {4, "2 3 1 3 1 5 0 0.5 2 0.25 3", std::sqrt(2 + 6 + 5 / 3.75 + 2)},
           {4, "2 0 0 4 1 0 0 0 0 1 1", 2},
           {5, "1.5 0.4 -2 0.16 -4", 1.61},
           {6, "0.001 0.02 100.25 0.003 10.25", 1.0015},
           {7, "3 3.972 15.776784 0.25 0.0625 0.015625", 8},
           {8, "0.1 0.15 1 0.05", 2},
           {9, "2 3 1 10 0.5 2.75", std::sqrt(6.0)}}) {
    const io::IndexFile file = io::read_index_file(formula_file(type, coefficients), "file");
    EXPECT_NEAR((*file.formula)(2), at_two, 1e-14) << type;
    EXPECT_EQ(file.reference, "Some journal");
  }
}

TEST(IndexFiles, AreAlikeInEveryLayout) {
  for (const char* text :
       {"wl,n\n0.5,1.5\n0.7,1.25\n\nwl,k\n0.5,0.5\n0.7,0\n",
        "wl\tn\n0.7\t1.25\n0.5\t1.5\nwl\tk\n0.7\t0\n0.5\t0.5",
        "\"Wavelength, \u00B5m\",\"n\",\"k\"\n0.5,1.5,0.5\n0.7,1.25,0\n",
        "# wavelength, n and k of a film\nk;n;lambda (nm)\n0,5;1,5;500\n0;1,25;700\n",
        "DATA:\n  - type:\u00A0tabulated nk\n    data: |\n        0.5 1.5 5.0E-1\n        0.7 1.25 "
        "0\n",
        "DATA:\n  - type: tabulated n\n    data: |\n      0.5 1.5\n      0.7 1.25\n"
        "  - type: tabulated k\n    data: \"0.5 0.5\\n0.7 0\"\nSPECS:\n  n_absolute: true\n"}) {
    const io::IndexFile file = io::read_index_file(text, "file");
    EXPECT_LT(largest_difference(file.n.x, {0.5, 0.7}), 1e-15) << text;
    EXPECT_EQ(file.k.x, file.n.x) << text;
    EXPECT_EQ(file.n.y, (Values{1.5, 1.25})) << text;
    EXPECT_EQ(file.k.y, (Values{0.5, 0})) << text;
  }
}

TEST(IndexFiles, RefuseWhatCouldBeMisread) {
  const std::string table = "DATA:\n  - type: tabulated nk\n    data: |\n      0.5 1.5 0\n";
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"0.5,1.5\n0.7,1.4\n", "neither 'DATA:' nor titles"},
           {"energy (eV),n\n2,1.5\n3,1.6\n", "neither 'DATA:' nor titles"},
           {"wl (s),n\n2,1.5\n3,1.6\n", "one unit of length"},
           {"# lengths in nm\nwl,n\n500,1.5\n700,1.4\n", "mentions the unit 'nm'"},
           {"wl,n\n0.5,1.5\n0.6,1.5\n0.7,1.4\n\n0.5,0\n0.6,0\n0.7,0\n", "line 6: the wavelengths"},
           {"wl,n,extinction\n0.5,1.5,1\n0.7,1.4,1\n", "whether a column holds k"},
           {"wl,n\n0.5,1.5\n\nwl,k\n0.5,0\n0.6,x1\n", "line 6: 'x1'"},
           {"wl,n\n0.5,1.5\n\nwl,k\n", "line 4: no rows"},
           {"wl,n\n0.5,1.5\nwl,n\n0.5,1.6\n", "gives n a second time"},
           {"wl,n\n0.5,-1\n0.6,1\n", "n = -1 and k = 0 at 500 nm"},
           {"wl,k\n0.5,1\n", "has k, but no n"},
           {"wl,n,k\n0.5,0.2,-3\n0.7,0.1,-4\n", "k is negative"},
           {"wl,n\n0,1.5\n0.7,1.4\n", "must be positive"},
           {"wl,n\n1,1.5\n2,1.4\nwl,k\n3,1\n4,1\n", "no common wavelength"},
           {table + "      0.6 1.5\n", "line 5: has 2 fields"},
           {table + "\t0.6 1.5 0\n", "line 5: is not YAML"},
           {"DATA:\n  - type: tabulated n2\n    data: 1 3e-20\n", "the key n2"},
           {"DATA:\n  - type: formula 1\n    coefficients: 0 1 0.1\n", "'wavelength_range' is"},
           {"DATA: " + std::string(100, '[') + " type formula", "nests deeper"},
           {formula_file(10, "1"), "line 3: the type 'formula 10'"},
           {formula_file(1, "0 1,5 0.1"), "line 5: '1,5'"},
           {formula_file(8, "0 0 0 0 1"), "1 to 4 coefficients"},
           {formula_file(3, "1 -1 2"), "which is no index"}}) {
    EXPECT_TRUE(contains(refusal([&] { material_of(text); }), message)) << text;
  }
}

TEST(IndexFiles, GiveSellmeierFormulasExactly) {
  for (const auto& [type, coefficients] : std::vector<std::pair<int, std::string>>{
           {1, "0.2 0.7 0.07 0.3 0 0.9 9.9"},
           {2, "0 1.04 0.006 0 0 1.01 103.6"},
           {4, "2.74 0.0184 0 0.0179 1 0.5 2 9 2 -0.0155 2"}}) {
    const std::string text =
        formula_file(type, coefficients) + "  - type: tabulated k\n    data: |\n      1 1e-7\n";
    const host::OpticalMaterial material = material_of(text);
    const io::IndexFormula formula = *io::read_index_file(text, "file").formula;
    for (const double wavelength : {0.4, 1.0, 2.5})
      EXPECT_LT(std::abs(material.index(wavelength * 1e-6) - formula(wavelength)), 1e-14) << type;
    EXPECT_TRUE(contains(material.description, "k, of at most 1e-07, is left out"));
  }
}

TEST(DispersionFit, FindsTheTermsOfAMetal) {
  const auto metal = [](double wavelength) {
    const double f = 1 / wavelength;
    return std::sqrt(3.0 - 49.0 / std::complex(f * f, 0.06 * f) +
                     1.5 * 6.25 / std::complex(6.25 - f * f, -0.7 * f));
  };
  const host::OpticalMaterial material = material_of(index_rows(metal));
  const double unit = host::kLightSpeed / 1e-6;
  ASSERT_EQ(material.poles.size(), 2U);
  EXPECT_NEAR(material.epsilon, 3, 1e-6);
  EXPECT_TRUE(is_drude(material.poles[0]));
  EXPECT_NEAR(plasma_frequency(material.poles[0]) / unit, 7, 1e-6);
  EXPECT_NEAR(material.poles[1].damping / unit, 0.7, 1e-6);
  EXPECT_LT(std::abs(material.index(0.777e-6) - metal(0.777)), 1e-6);
}

TEST(DispersionFit, KeepsAGlassLosslessAndItsPolesSoft) {
  const std::string cauchy = formula_file(5, "1.45 0.0036 -2 4e-5 -4 -0.003 2");
  const host::OpticalMaterial glass = material_of(cauchy);
  EXPECT_LE(glass.poles.size(), 3U);
  EXPECT_NEAR(glass.index(1e-6).real(), 1.45064, 1e-5);
  const host::OpticalMaterial silica =
      material_of(formula_file(1, "0 0.6961663 0.0684043 0.4079426 0.1162414 0.8974794 9.896161"),
                  io::Interval{0.6e-6, 1.2e-6});
  EXPECT_NEAR(silica.index(0.8e-6).real(), 1.453317, 1e-5);
  for (const host::OpticalMaterial& material : {glass, silica}) {
    for (const solvers::maxwell::Pole& pole : material.poles) {
      EXPECT_EQ(pole.damping, 0);
      EXPECT_LE(pole.frequency, 5.000001 * host::kLightSpeed / material.range.from);
    }
  }
}

TEST(DispersionFit, HasTheGvdOfSilicaOnANarrowRange) {
  const std::string formula =
      formula_file(1, "0 0.6961663 0.0684043 0.4079426 0.1162414 0.8974794 9.896161");
  const io::IndexFormula n = *io::read_index_file(formula, "file").formula;
  const std::string table =
      index_rows([&](double wavelength) { return std::round(1e6 * n(wavelength)) / 1e6; });
  // From the derivatives of Malitson's formula.
  for (const auto& [wavelength, half_width, group_index, gvd] :
       std::vector<std::tuple<double, double, double, double>>{{800e-9, 10e-9, 1.46714, 36.16},
                                                               {1030e-9, 30e-9, 1.46271, 18.97},
                                                               {1030e-9, 100e-9, 1.46271, 18.97},
                                                               {1550e-9, 40e-9, 1.46260, -27.95}}) {
    for (const std::string& text : {formula, table}) {
      const solvers::maxwell::GroupIndex found =
          material_of(text, io::Interval{wavelength - half_width, wavelength + half_width})
              .group_index(wavelength);
      EXPECT_NEAR(found.value, group_index, 1e-4) << wavelength;
      EXPECT_NEAR(host::gvd_of(found, wavelength) / host::kSquareFsPerMm, gvd, 0.02 * std::abs(gvd))
          << wavelength;
    }
  }
}

TEST(DispersionFit, StaysPassiveAndOwnsUpToDataThatAreNot) {
  for (const double k : {0.0, 0.05}) {
    const auto wavy = [k](double wavelength) {
      return std::complex(1.5 + 0.3 * std::sin(9 * wavelength), k);
    };
    const host::OpticalMaterial material = material_of(index_rows(wavy));
    EXPECT_GE(material.epsilon, 1);
    for (const solvers::maxwell::Pole& pole : material.poles)
      EXPECT_TRUE(pole.strength > 0 && pole.frequency > 0 && pole.damping >= 0);
    const host::FitError error = material.error(material.range);
    EXPECT_TRUE(error.is_poor);
    const std::complex<double> given = wavy(error.at * 1e6);
    EXPECT_NEAR(error.largest, std::abs(material.index(error.at) - given) / std::abs(given), 1e-9);
  }
}

TEST(BuiltInMaterials, HaveTheirPublishedIndices) {
  // The glasses at the helium d line, from catalogues; the metals from their sources' tables,
  // to the errors that the manual states.
  for (const auto& [name, wavelength, index, tolerance] :
       std::vector<std::tuple<std::string, double, std::complex<double>, double>>{
           {"Fused silica", 0.58756, 1.4585, 1e-4},
           {"N-BK7", 0.58756, 1.5168, 1e-4},
           {"sapphire", 0.58756, 1.7682, 1e-4},
           {"CaF2", 0.58756, 1.4338, 1e-4},
           {"MgF2", 0.58756, 1.3777, 1e-4},
           {"water", 0.58756, 1.3334, 1e-4},
           {"yag", 1.064, 1.815, 1e-3},
           {"lithium-niobate", 1.064, 2.156, 1e-3},
           {"silicon", 1.55, 3.477, 1e-3},
           {"silicon-nitride", 1.55, 1.996, 1e-3},
           {"gold", 0.3009, {1.53, 1.889}, 0.03},
           {"gold", 0.5209, {0.62, 2.081}, 0.03},
           {"gold", 0.8211, {0.16, 5.083}, 0.03},
           {"gold", 1.61, {0.56, 11.21}, 0.03},
           {"silver", 0.3974, {0.05, 2.07}, 0.01},
           {"silver", 1.088, {0.04, 7.795}, 0.01},
           {"copper", 0.5821, {0.7, 2.704}, 0.03},
           {"copper", 1.393, {0.6, 9.439}, 0.03},
           {"aluminum", 0.061992, {0.66397, 0.0094537}, 1e-4},
           {"aluminium", 247.97, {472.2, 523.02}, 1e-4}}) {
    EXPECT_LT(std::abs(host::built_in_material(name).index(wavelength * 1e-6) / index - 1.0),
              tolerance)
        << name << " at " << wavelength;
  }
}

}  // namespace
}  // namespace escrk::testing

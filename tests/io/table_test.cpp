#include <cmath>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "io/data_file.hpp"
#include "io/text.hpp"
#include "io/text_table.hpp"
#include "io/units.hpp"
#include "tests/support.hpp"

namespace escrk::testing {
namespace {

using namespace std::string_literals;

const io::DataChoice kFieldData{{"E", "V/m"}};
const io::DataChoice kTraceData{{"current", "A/m"}, {"t", "s"}};

io::Samples table(const std::string& bytes) {
  const io::Reading reading =
      io::read_table(io::decode_text(bytes, "t.csv"), "t.csv", kFieldData, {0, 1});
  EXPECT_EQ(reading.warnings.size(), 0) << bytes;
  return reading.samples;
}

io::Reading whole_table(const std::string& text, const io::DataChoice& choice = kFieldData) {
  return io::read_table(text, "t.csv", choice, io::kEverywhere);
}

TEST(Tables, ReadTheSameHoweverTheyWereSaved) {
  std::string utf16 = "\xFF\xFE";
  for (const char letter : "x,E\r\n0,0.001\r\n0.5,-2.5\r\n1,3\r\n"s) utf16 += {letter, '\0'};
  for (const std::string& text : {
           "x,E\n0,0.001\n0.5,-2.5\n1,3\n"s,
           "\xEF\xBB\xBFX;e\r\n0;0,001\r\n0,5;-2,5\r\n;\r\n1;3"s,
           "sep=;\rRun 7, 20 \xB0"
           "C\r\rx (m);E (V/m);\r0;1,0E-3;\r0,5;-2,5;\r1;3;\r"s,
           "# x E\n  0.0D0   1.0D-3\n 5.0d-1 -0.25+001\n# pause\n 1. +3 # last\n"s,
           "E\tnote\tx\n3\t\t1\n\u22122.5\tok\t.5\n1e-3\t\t0\n"s,
           "\"x\",\"E\"\n\"0\",\"0,001\"\n\"0,5\",\"-2,5\"\n\"1\",\"3\"\n"s,
           ",x,E\n0, 0, 0.001\n1, 0.5, -2.5\n2, 1, 3\n"s,
           "% x E\n0,0.001\n#0.25,7\n0.5,-2.5\n1,3\n"s,
           "x E\n0 0,001\n0,5 -2,5\n1 3\n"s,
           "# x (m)  E (V/m)\n0 0.001\n0.5 -2.5\n1 3\n"s,
           "# x (m) E (V / m)\n0 0.001\n0.5 -2.5\n1 3\n"s,
           "x\tE\nm\tV/m\n\tsample 1\n0\t0.001\n0.5\t-2.5\n1\t3\n"s,
           "x   E\n--- ---\n0 0.001\n0.5 -2.5\n1 3\nEnd of data\n"s,
           "# columns: z E\n0 0.001\n0.5 -2.5\n1 3\n"s,
           "Position,E\n0,0.001\n0.5,-2.5\n1,3\n"s,
           "x,E,,Gain,5\n0,0.001,,Mode,DC\n0.5,-2.5\n1,3\n,,,Offset,2\n"s,
           "0 0.001\n0.5 -2.5\n1 3\n"s,
           "sep=,\nFirst scan,\n# Source: lab\n0,0.001\n0.5,-2.5\n1,3\n"s,
           "x,E,note\n0,0.001,\"two\nlines\"\n0.5,-2.5,\"\n1,3,\"\n"s,
           "0 0,001\n0,5 -2,5\n1 3\n"s,
           "0;0,001\n0,5;-2,5\n1;3\n"s,
           "Scan of the left sample\nPoints,3\n0, 0.001\n0.5, -2.5\n1, 3\n"s,
           "０,０．００１\n0.5,-2.5\n1,3\n"s,
           "０，0.001\n0.5,\u20132.5\n１，３\n"s,
           "０\u30000.001\n0.5 -2.5\n1 3\n"s,
           "ｘ，Ｅ\n\u0660,0.001\n0.5,-2.5\n\u0967,\u0969\n"s,
           "\u200B0,0.001\n\uFEFF0.5,-2.5\n1,3\n"s,
           "\"x, m\",\"E, V/m\"\n0,0.001\n0.5,-2.5\n1,3\n"s,
           "x_m;E(x,t=0) [V/m]\n0;0.001\n0.5;-2.5\n1;3\n"s,
           utf16,
       }) {
    const io::Samples found = table(text);
    EXPECT_EQ(found.x, (Values{0, 0.5, 1})) << text;
    EXPECT_EQ(found.y, (Values{0.001, -2.5, 3})) << text;
  }
}

TEST(Tables, NameTheLineAndTheCause) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"x,E\n0,1\n0.5,\n1,3\n", "line 3: column 'E' has a gap"},
           {"x,E\n0,1\n#DIV/0!,2\n1,3\n", "line 3: '#DIV/0!'"},
           {"E;x\n1;0\n#N/A;0,5\n3;1\n", "line 3: '#N/A'"},
           {"x,E\n0,1\n0.5,NaN\n1,3\n", "line 3: 'NaN'"},
           {"x E H\n0 1 2\n0.5 2\n1 3 4\n", "line 3: has 2 fields"},
           {"x,E\n0,1\n0,5,2,5\n1,3\n", "line 3: has 4 fields"},
           {"x;E\n0;1.5\n1;2,5\n", "line 3: is ambiguous"},
           {"x;E\n0;950\n1;1,250\n", "line 3: is ambiguous"},
           {"x;E\n0;1\n1;1.250,5\n", "line 3: '1.250,5'"},
           {"x,E,E\n0,1,2\n1,3,4\n", "line 1: is ambiguous"},
           {"x,E\n0,1\n0.5,2\n0.5,2\n1,3\n", "line 4: x = 0.5 repeats"},
           {"x,E\n0,1\n0.6,2\n0.5,2\n1,3\n", "line 4: x = 0.5 turns back"},
           {"x,E\n0,1\n0.05,1\n0.1,1\n0.9,1\n0.95,1\n1,1\n", "line 5: there is a gap"},
           {"x,E\n0,1\n0.5,2\n", "line 3: the data end at x = 0.5"},
           {"x (nm),E\n0,1\n1,2\n", "line 3: the data end at x = 1e-09"},
           {"0,1,5\n1,2,6\n", "1 (from 0), 2 (from 1), 3 (from 5); choose with column ="},
           {"x,H\n0,1\n1,2\n", "which column holds E. The columns are 1 'x', 2 'H'"},
           {"x,E_s,E_p\n0,1,1\n1,2,2\n", "which column holds E"},
           {"wavelength (m),E\n0,1\n1,2\n", "which column holds the position"},
           {"E\n1\n2\n", "spacing = STEP"},
           {"x y E\n0 0 1\n0 1 2\n", "The coordinate is column 1 of 1 'x', 2 'y', 3 'E'"},
           {"0,NaN\n0.5,1\n1,2\n", "line 1: 'NaN' in column 2"},
           {"about 0,1\n0.5,1\n1,2\n", "line 1: 'about 0'"},
           {"0;1.200,5\n0,5;1.100,5\n1;1.000,5\n", "line 1: '1.200,5'"},
           {"0m,1\n0.5,1\n1,2\n", "line 1: '0m'"},
           {"~0,1\n0.5,1\n1,2\n", "line 1: '~0'"},
           {"0,1.2x\n0.5,1\n1,2\n", "line 1: '1.2x'"},
           {"#N/A,1\n0.5,1\n1,2\n", "line 1: '#N/A'"},
           {"0,1\n0.5,1\n1,2\n1.5\n", "line 4: column 2 has a gap"},
           {"x,E\nNaN,NaN\n0,1\n1,2\n", "line 2: 'NaN'"},
           {"x,E\n0,1\nx,E\n1,2\n", "line 3: 'E'"},
           {"Nothing here\n", "has no rows of numbers"},
           {"MATLAB 5.0 MAT-file\0"s, "-v7.3"},
           {"x,E\n", "at least two rows"},
           {"x,E\n0,1\n1,\0"s, "is not text"}}) {
    EXPECT_TRUE(contains(refusal([text = text] { table(text); }), message));
  }
}

TEST(Units, AreReadAsPeopleWriteThem) {
  for (const auto& [text, si, factor] :
       std::vector<std::tuple<std::string, std::string, double>>{{"\u00B5m", "m", 1e-6},
                                                                 {"\u03BCm", "m", 1e-6},
                                                                 {"Microns", "m", 1e-6},
                                                                 {"nanometres", "m", 1e-9},
                                                                 {"Å", "m", 1e-10},
                                                                 {"1e-6 m", "m", 1e-6},
                                                                 {"10^-3 m", "m", 1e-3},
                                                                 {"in", "m", 0.0254},
                                                                 {"as", "s", 1e-18},
                                                                 {"msec", "s", 1e-3},
                                                                 {"kV/cm", "V/m", 1e5},
                                                                 {"MV m^{-1}", "V/m", 1e6},
                                                                 {"mV·m⁻¹", "V/m", 1e-3},
                                                                 {"cm2/V2", "m^2/V^2", 1e-4},
                                                                 {"(nm/V)**2", "m^2/V^2", 1e-18},
                                                                 {"g/cm³", "kg/m^3", 1e3},
                                                                 {"km.s-1", "m/s", 1e3},
                                                                 {"V_per_um", "V/m", 1e6},
                                                                 {"km/h", "m/s", 1 / 3.6},
                                                                 {"km h-1", "m/s", 1 / 3.6},
                                                                 {"kmph", "m/s", 1 / 3.6},
                                                                 {"mph", "m/s", 1609.344 / 3600},
                                                                 {"ft/s", "m/s", 0.3048},
                                                                 {"mmps", "m/s", 1e-3},
                                                                 {"kVpcm", "V/m", 1e5},
                                                                 {"ms^-1", "m/s", 1},
                                                                 {"ms^-1", "Hz", 1e3},
                                                                 {"mms⁻¹", "m/s", 1e-3},
                                                                 {"kVcm-1", "V/m", 1e5},
                                                                 {"gcm^-3", "kg/m^3", 1e3}}) {
    EXPECT_NEAR(io::factor_to(si, text).value_or(0) / factor, 1, 1e-14) << text;
  }
  EXPECT_FALSE(io::factor_to("m", "ms"));
  for (const char* text : {"", "2", "MV/M", "furlong", "m^", "V/", "(m", "0 m", "h", "gps"})
    EXPECT_FALSE(io::parse_unit(text)) << text;
}

TEST(Units, WithANumberOutOfRangeAreNotUnits) {
  for (const char* text : {"1e999 m", "1e-999 m", "m 1e999", "(1e999)^0 m", "mm2024", "m^-300"})
    EXPECT_FALSE(io::parse_unit(text)) << text;
}

TEST(Tables, ConvertAUnitWhereverItIsStated) {
  for (const char* header : {"x (um),E (kV/m)",
                             "X (UM),E (KV/M)",
                             "x（um）,E（kV/m）",
                             "x[µm],E[kV/m]",
                             "x/um,E/(kV/m)",
                             "x_um,E_kV_per_m",
                             "x in microns,E in V/mm",
                             "x,E\num,kV/m",
                             "x,E\n(um),(kV/m)",
                             "# x E\n# um kV/m",
                             "um,kV/m",
                             "z,E\num,kV/m\nfirst,try",
                             "# x / um  E / kV/m",
                             "# stage position (um) E (kV/m)",
                             "% Length unit:   µm\n% x   E (kV/m)",
                             "# x in um, E in kV/m\nx,E",
                             "x,E\n# units: um, kV/m",
                             "XUnit=um\nYUnit=kV/m",
                             "# All lengths are in micrometres.\n# Fields in kV/m\nx,E",
                             "Horizontal Units,um\nVertical Units,kV/m\nx,E",
                             "# x: um\n# E: kV/m\nx,E",
                             "# Column 1: stage (um)\n# Column 2: probe (kV/m)",
                             "# x_unit = \"um\"\n# E in units of kV/m\nx,E"}) {
    const io::Reading reading = whole_table(header + "\n0,1\n2,3\n"s);
    EXPECT_DOUBLE_EQ(reading.samples.x[1], 2e-6) << header;
    EXPECT_DOUBLE_EQ(reading.samples.y[1], 3e3) << header;
    EXPECT_EQ(reading.warnings.size(), 0) << header;
  }
}

const io::DataChoice kDisplacementData{{"u", "m"}};

TEST(Tables, ConvertByARemarkWhereverItStandsAndLeaveOtherColumnsAlone) {
  std::string long_preamble;
  for (int line = 0; line < 3000; ++line) long_preamble += "# a setting\n";
  for (const std::string& text :
       {"# u in mm\nx,u\n0,1\n2,3\n"s, "x,u\n0,1\n2,3\n# u in mm\n"s, "x,u\n0,1\n# u in mm\n2,3\n"s,
        "x,u\n0,1\n2,3\nu in mm\n"s, "x u\n0 1\n2 3\n\nAll displacements are in mm.\n"s,
        "x,u # u in mm\n0,1\n2,3\n"s, "x u\n0 1\n2 3 # u in mm\n"s, "x,u\n0,1,,u in mm\n2,3\n"s,
        "x,u,,u in mm\n0,1\n2,3\n"s, "# u in mm: x u\n0 1\n2 3\n"s,
        "0 1\n2 3\n% column 2: travel (mm)\n"s, "# u_units = mm\nx,u\n0,1\n2,3\n"s,
        "# position in m, u in mm\nx,u\n0,1\n2,3\n"s, "# u in mm, w in um\nx,u,w\n0,1,0\n2,3,0\n"s,
        "x,u(x) [mm]\n0,1\n2,3\n"s, "\"x, m\",\"u, mm\"\n0,1\n2,3\n"s,
        long_preamble + "# u in mm\nx,u\n0,1\n2,3\n"}) {
    const io::Reading reading = whole_table(text, kDisplacementData);
    EXPECT_EQ(reading.samples.x, (Values{0, 2})) << text;
    EXPECT_EQ(reading.samples.y, (Values{1e-3, 3e-3})) << text;
    EXPECT_EQ(reading.warnings, std::vector<std::string>{}) << text;
  }
  for (const char* remark : {"# x in mm\n", "# Positions in mm\n"}) {
    const io::Reading reading = whole_table(remark + "x,u\n0,1\n2,3\n"s, kDisplacementData);
    EXPECT_EQ(reading.samples.x, (Values{0, 2e-3})) << remark;
    EXPECT_EQ(reading.samples.y, (Values{1, 3})) << remark;
    EXPECT_EQ(reading.warnings.size(), 0) << remark;
  }
  EXPECT_EQ(whole_table("# in mm\n0 1\n2 3\n", kDisplacementData).samples.x, (Values{0, 2e-3}));
}

TEST(Tables, WarnOfARemarkThatMayApplyAndRefuseOneThatContradicts) {
  for (const char* text : {"# x, u in mm\nx,u\n0,1\n2,3\n", "x,u\n0,1\n2,3\n# travel in mm\n",
                           "x,u,unit\n0,1,mm\n2,3,mm\n"}) {
    const io::Reading reading = whole_table(text, kDisplacementData);
    EXPECT_EQ(reading.samples.x, (Values{0, 2})) << text;
    ASSERT_FALSE(reading.warnings.empty()) << text;
    EXPECT_TRUE(contains(reading.warnings[0], "mentions the unit 'mm'"));
  }
  EXPECT_TRUE(
      contains(refusal([] { whole_table("x,u (m)\n0,1\n2,3\n# u in mm\n", kDisplacementData); }),
               "line 1 gives 'u' in 'm', but line 4 in 'mm'"));
}

io::Reading second_column(const std::string& title, const std::string& si) {
  return whole_table("x," + title + "\n0,1\n2,3\n", {{"q", si, "", 2}});
}

TEST(Tables, ConvertAUnitThatEndsATitle) {
  for (const auto& [title, si, factor] :
       std::vector<std::tuple<std::string, std::string, double>>{{"Displacement-mm", "m", 1e-3},
                                                                 {"DisplacementMm", "m", 1e-3},
                                                                 {"displacementMM", "m", 1e-3},
                                                                 {"Displacement.um", "m", 1e-6},
                                                                 {"travel:nm", "m", 1e-9},
                                                                 {"u<mm>", "m", 1e-3},
                                                                 {"u_ft", "m", 0.3048},
                                                                 {"TravelMicrons", "m", 1e-6},
                                                                 {"v_mmps", "m/s", 1e-3},
                                                                 {"v_mm_s", "m/s", 1e-3},
                                                                 {"VelocityMmPerS", "m/s", 1e-3},
                                                                 {"v-km-h", "m/s", 1 / 3.6},
                                                                 {"v (ms^-1)", "m/s", 1},
                                                                 {"E_kV_cm", "V/m", 1e5},
                                                                 {"FieldKvPerCm", "V/m", 1e5},
                                                                 {"E_MV_m", "V/m", 1e6},
                                                                 {"rho_g_cm3", "kg/m^3", 1e3},
                                                                 {"Spectrum", "m", 1},
                                                                 {"maximum", "m", 1},
                                                                 {"v_rms", "m/s", 1},
                                                                 {"E_in", "V/m", 1},
                                                                 {"Channel-1", "m", 1}}) {
    const io::Reading reading = second_column(title, si);
    EXPECT_NEAR(reading.samples.y[0] / factor, 1, 1e-14) << title;
    EXPECT_EQ(reading.warnings, std::vector<std::string>{}) << title;
  }
  EXPECT_EQ(whole_table("PositionMm,E\n0,1\n2,3\n").samples.x, (Values{0, 2e-3}));
}

TEST(Tables, WarnOfWhatMayBeAUnitInATitle) {
  for (const auto& [title, si] :
       std::vector<std::pair<std::string, std::string>>{{"displacementmm", "m"},
                                                        {"uum", "m"},
                                                        {"u_mm_filtered", "m"},
                                                        {"mm travel", "m"},
                                                        {"u_in", "m"},
                                                        {"Sensor 2 mm", "m"},
                                                        {"u_10mm", "m"},
                                                        {"v_kmh", "m/s"},
                                                        {"FieldMvPerM", "V/m"}}) {
    const io::Reading reading = second_column(title, si);
    EXPECT_EQ(reading.samples.y[0], 1) << title;
    ASSERT_EQ(reading.warnings.size(), 1) << title;
    EXPECT_TRUE(contains(reading.warnings[0], "line 1 has '" + title + "', which may mean"));
  }
}

TEST(Tables, TakeNoSettingForTheirUnit) {
  for (const char* header :
       {"# Pumped at 800 nm, in air\nx,E", "# Thickness (nm): 50\nx,E", "Time unit: ms\nx,E",
        "# As measured\n# Units: SI\nx,E", "X (M),e (v/m)", "x,E (arb. units)", "x,E(x)",
        "# x step = 5 um\nx,E", "# Unit cell 7\nx,E"}) {
    const io::Reading reading = whole_table(header + "\n0,1\n2,3\n"s);
    EXPECT_EQ(reading.samples.x[1], 2) << header;
    EXPECT_EQ(reading.samples.y[1], 3) << header;
    EXPECT_EQ(reading.warnings.size(), 0) << header;
  }
}

TEST(Tables, NeverIgnoreAUnitThatTheyCannotUse) {
  for (const auto& [header, message] : std::vector<std::pair<std::string, std::string>>{
           {"x (ps),E", "line 1 gives 'x' in 'ps', but x is in m"},
           {"x,E (V)", "but E is in V/m; if these are the right data, set scale"},
           {"x (furlong),E", "'furlong', which is not a unit"},
           {"x,E\nfurlong,V/m", "line 2 gives 'x' in 'furlong'"},
           {"% Length unit: furlong\nx,E", "set x_scale"},
           {"% Length unit: um\nx (mm),E", "line 2 gives 'x' in 'mm', but line 1 in 'um'"}}) {
    EXPECT_TRUE(
        contains(refusal([header = header] { whole_table(header + "\n0,1\n2,3\n"); }), message));
  }
  EXPECT_TRUE(
      contains(refusal([] { whole_table("x,epsilon (V/m)\n0,1\n2,3", {{"epsilon", "1"}}); }),
               "epsilon has no unit"));
  EXPECT_TRUE(contains(whole_table("# Profile of the film (nm)\nx,E\n0,1\n2,3").warnings.at(0),
                       "line 1 mentions the unit 'nm'"));
}

TEST(Tables, LetTheCaseChooseScaleAndShift) {
  io::DataChoice choice{{"E", "V/m", "V2", 0, 10}, {"x", "m", "z", 0, -2}, 1};
  const std::string text = "% Length unit: µm\n% x  z  V (V)  V2 (V)\n0 0 5 6\n0 1 7 8\n";
  EXPECT_EQ(whole_table(text, choice).samples.x, (Values{-1, 1}));
  EXPECT_EQ(whole_table(text, choice).samples.y, (Values{80, 60}));
  choice = {{"E", "V/m", "", 3, 1}, {"x", "m", "", 2}};
  EXPECT_EQ(whole_table(text, choice).samples.x, (Values{0, 1e-6}));
  choice.values.number = 5;
  EXPECT_TRUE(contains(refusal([&] { whole_table(text, choice); }),
                       "no column 5. The columns are 1 'x', 2 'z', 3 'V (V)', 4 'V2 (V)'"));

  choice = {{"E", "V/m"}, {"x", "m"}, 1, 0.5};
  for (const char* column :
       {"4\n5\n6\n", "E (V/m)\n4\n5\n6\n", "H,E\n0,4\n0,5\n0,6\n", "E\n4,0\n5,0\n6,0\n",
        "E\n\t4\n\t5\n\t6\n", "\tE\n\t4,0\n\t5,0\n\t6,0\n"}) {
    EXPECT_EQ(whole_table(column, choice).samples.x, (Values{1, 1.5, 2})) << column;
    EXPECT_EQ(whole_table(column, choice).samples.y, (Values{4, 5, 6})) << column;
  }
  choice.values.number = 1;
  EXPECT_TRUE(contains(refusal([&] { whole_table("4,5\n5,5\n", choice); }), "is ambiguous"));
}

TEST(Tables, ReadTheTracesOfInstruments) {
  const io::Reading terahertz = whole_table(
      "# Averaged over 100 scans\n#  delay (ps) \t E-field\n-2\t1\n-1\t3\n", kTraceData);
  EXPECT_EQ(terahertz.samples.x, (Values{-2e-12, -1e-12}));
  EXPECT_EQ(terahertz.samples.y, (Values{1, 3}));

  const std::string scope =
      "Record Length,4.0e+00,,  0.0,  1.5,\nVertical Units,V,,  1.0,  2.5,\n"
      "Horizontal Units,ms,,  2.0,  3.5,\nProbe Atten,1.0e+01,,  3.0,  4.5,\n";
  io::DataChoice choice = kTraceData;
  EXPECT_TRUE(contains(whole_table(scope, choice).warnings.at(0), "line 2 gives column 5 in 'V'"));
  choice.values.number = 5;
  choice.values.scale = 2;
  choice.x.number = 4;
  const io::Reading reading = whole_table(scope, choice);
  EXPECT_EQ(reading.samples.x, (Values{0, 1e-3, 2e-3, 3e-3}));
  EXPECT_EQ(reading.samples.y, (Values{3, 5, 7, 9}));
  EXPECT_EQ(reading.warnings.size(), 0);
}

TEST(Tables, GiveColumnsOfWords) {
  const io::TextTable found("method,steps\n\"RK(7,4,11)\",5\nSV,6\n", "t.csv", {"method", "steps"});
  EXPECT_EQ(found.words(*found.find("method")), (std::vector{"RK(7,4,11)"s, "SV"s}));
}

}  // namespace
}  // namespace escrk::testing

#include <numbers>

#include "io/text.hpp"
#include "tests/support.hpp"

namespace escrk::testing {
namespace {

using namespace std::string_literals;

io::Samples table(const std::string& bytes, io::Interval needed = {0, 1}) {
  return io::parse_table(io::decode_text(bytes, "t.csv"), "t.csv", "E", needed);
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
           {"x (nm),E\n0,1\n1,2\n", "'x (nm),E'"},
           {"0,1\n1,2\n", "no line names"},
           {"x,E\n", "at least two rows"},
           {"x,E\n0,1\n1,\0"s, "is not text"}}) {
    EXPECT_TRUE(contains(refusal([&] { table(text); }), message));
  }
}

TEST(Tables, InterpolateSmoothDataBeyondFourthOrder) {
  const auto error = [](int rows) {
    io::Samples samples;
    for (int i = 0; i <= rows; ++i) {
      samples.x.push_back(std::sinh(static_cast<double>(i) / rows));
      samples.y.push_back(std::cos(9 * samples.x.back()));
    }
    double worst = 0;
    for (int i = 0; i <= 1175; ++i)
      worst = std::max(worst, std::abs(samples(i * 1e-3) - std::cos(9e-3 * i)));
    return worst;
  };
  EXPECT_GT(std::log2(error(50) / error(100)), 5);
}

TEST(Tables, DoNotOvershootAtSteps) {
  std::string even = "x,E\n";
  for (int i = 0; i <= 20; ++i) even += fmt::format("{},{}\n", i / 20.0, i < 10 ? 1 : 12);
  for (const std::string& text : {even, "x,E\n0,1\n0.499,1\n0.501,12\n1,12\n"s}) {
    const io::Samples samples = table(text);
    for (int i = 0; i <= 2000; ++i) ASSERT_NEAR(samples(i / 2000.0), 6.5, 5.5 + 1e-12) << i;
  }
}

TEST(Formulas, FollowTheUsualRules) {
  const auto value = [](const char* text) { return io::Formula(text, {"x"})(3); };
  EXPECT_EQ(value("pi"), std::numbers::pi);
  EXPECT_EQ(value("-x**2"), -9);
  EXPECT_EQ(value("2^x^2"), 512);
  EXPECT_EQ(value("2^-1"), 0.5);
  EXPECT_EQ(value("log (exp(x))"), 3);
  EXPECT_EQ(value("x >= 3 ? max(1, 5) : 0"), 5);
  EXPECT_EQ(value("asinh(1e-20)"), 1e-20);
  for (const char* broken :
       {"1,5", "1, 5", "max(1,5)", "x = 2", "2x", "", "sin(", "y", "_pi", "\"a\"", "1e999"}) {
    EXPECT_NE(refusal([&] { value(broken); }), "(accepted)") << broken;
  }
}

constexpr const char* kCase =
    "problem = 'maxwell'\n[grid]\ndomain = [0, 1]\ncells = 1e2\n[time]\nend = 1e-9\n";

TEST(CaseFiles, NameFileKeyAndValue) {
  for (const auto& [extra, message] : std::vector<std::pair<std::string, std::string>>{
           {"stpes = 5", "test.toml:7: time.stpes = 5: unknown key; did you mean 'steps'?"},
           {"steps = 'many'", "test.toml:7: time.steps = \"many\": must be a whole number"},
           {"steps = 100.5", "time.steps = 100.5: must be a whole number"},
           {"steps = 1e30", "over the limit"},
           {"dt = nan", "time.dt = nan: is not finite"},
           {"dt = 1e-300", "over the limit"},
           {"dt = 1e-12\nsteps = 1000", "at most one"},
           {"[medum]", "did you mean 'medium'?"},
           {"[medium]\nepsilon = 0", "medium.epsilon = 0: must be positive"},
           {"[medium]\nmu = 'x - 0.5'", "medium.mu = \"x - 0.5\": must be positive"},
           {"[medium]\nchi3 = 1,5", "test.toml:8: chi3 = 1,5: is not TOML"},
           {"[initial]\nE = '1/x'", "initial.E = \"1/x\": is not finite at x = 0"},
           {"[initial]\nE = true", "must be a number, or a formula"},
           {"[initial]\nE = { file = 'none.csv' }", "none.csv: cannot be read"},
           {"[layer]\nfrom = 0", "[[name]]"},
           {"[[layer]]\nfrom = 0.5\nto = 0.2", "layer[0].to = 0.2"},
           {"[[probe]]\nname = 'a/b'\nx = 0", "probe[0].name"},
           {"[[source]]\nx = 2\ncurrent = 1", "source[0].x = 2: lies outside"},
           {"[[source]]\nx = 0\ncurrent = 'sqrt(5e-10 - t)'", "is not finite at t ="},
           {"[output]\ncrop = [2, 3]", "output.crop"},
           {"[medium]\npoles = [{strength = 1, frequency = 1e9}]\n[initial]\nE = 1\ndirection = "
            "'left'",
            "initial.direction"},
           {"a = " + std::string(100, '['), "nests deeper"},
           {"a.a.a.a.a.a.a.a.a.a.a.a.a.a.a.a.a.a.a = 1", "nests deeper"},
           {"[initial]\nE = '" + std::string(200, '(') + "'", "nest deeper"},
           {"[initial]\nE = '" + std::string(5000, '1') + "'", "at most 4000"}}) {
    EXPECT_TRUE(contains(refusal([&] { solve(kCase + extra); }), message));
  }
}

TEST(CaseFiles, AResolvedCaseGivesTheSameRun) {
  const auto first = solve(kCase, {"initial.E=sin(2*pi*x)", "medium.epsilon=1.2345678901234567",
                                   "title=\"it's \\\"é\\\"\\n\""});
  const auto second = solve(first->problem().file().to_toml());
  EXPECT_EQ(everything(*first), everything(*second));
  EXPECT_EQ(second->problem().file().find("title").text(), "it's \"é\"\n");
}

TEST(CaseFiles, AValueFromTheCommandLineHasNoLine) {
  EXPECT_TRUE(contains(refusal([] { solve(kCase, {"medium={epsilon=0}"}); }),
                       "test.toml with --set: medium.epsilon = 0"));
}

TEST(CaseFiles, AChi3ThatSinglePrecisionWouldLoseIsRefused) {
  EXPECT_TRUE(contains(refusal([] { solve(kCase, {"precision=single", "medium.chi3=1e-40"}); }),
                       "would vanish"));
}

TEST(CaseFiles, AStepFromTheCommandLineReplacesTheFiles) {
  EXPECT_EQ(solve(kCase + "steps = 50"s, {"time.dt=1e-11"})->plan().steps, 100);
}

}  // namespace
}  // namespace escrk::testing

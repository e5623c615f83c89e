#include "io/formula.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "io/limits.hpp"
#include "io/text.hpp"

namespace escrk::io {
namespace {

/// muparser would read 1,5 as 5, and x = 1 as an assignment.
void refuse_misreadings(std::string_view text) {
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth += text[i] == '(' ? 1 : (text[i] == ')' ? -1 : 0);
    if (depth > limits::kFormulaNesting) {
      throw std::invalid_argument(
          fmt::format("brackets nest deeper than the limit of {}", limits::kFormulaNesting));
    }
    const char before = i > 0 ? text[i - 1] : ' ';
    const char after = i + 1 < text.size() ? text[i + 1] : ' ';
    if (text[i] == '=' && after != '=' &&
        std::string_view("<>=!").find(before) == std::string_view::npos) {
      throw std::invalid_argument("a formula has no single '='; to compare, write '=='");
    }
    const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
    if (text[i] == ',' && (depth <= 0 || (is_digit(before) && is_digit(after)))) {
      throw std::invalid_argument(
          "a comma is no decimal mark: write 1.5, and put a space after a comma between arguments");
    }
  }
}

}  // namespace

Formula::Formula(std::string text, std::vector<std::string> variables)
    : text_(std::move(text)),
      variables_(std::move(variables)),
      parser_(std::make_unique<mu::Parser>()) {
  if (std::ssize(text_) > limits::kFormulaLength) {
    throw std::invalid_argument(
        fmt::format("a formula has at most {} characters", limits::kFormulaLength));
  }
  replace_all(text_, "**", "^");
  replace_all(text_, "\u2212", "-");
  replace_all(text_, "\u00A0", " ");
  replace_all(text_, "\n", " ");
  for (std::size_t before = 0; before != text_.size();) {  // muparser refuses "sin (x)"
    before = text_.size();
    replace_all(text_, " (", "(");
  }
  refuse_misreadings(text_);
  try {
    parser_->ClearConst();  // its _pi has only 13 digits
    parser_->DefineConst("pi", std::numbers::pi);
    parser_->DefineFun("sech", +[](double x) { return 1 / std::cosh(x); });
    parser_->DefineFun("erf", +[](double x) { return std::erf(x); });
    parser_->DefineFun("floor", +[](double x) { return std::floor(x); });
    // muparser's own versions of these three lose digits near zero.
    parser_->DefineFun("asinh", +[](double x) { return std::asinh(x); });
    parser_->DefineFun("acosh", +[](double x) { return std::acosh(x); });
    parser_->DefineFun("atanh", +[](double x) { return std::atanh(x); });
    for (std::size_t i = 0; i < variables_.size(); ++i)
      parser_->DefineVar(variables_[i], &values_.at(i));
    parser_->SetExpr(text_);
    for (const auto& used : parser_->GetUsedVar()) {
      if (std::find(variables_.begin(), variables_.end(), used.first) == variables_.end()) {
        throw std::invalid_argument(fmt::format("unknown name '{}'; this formula may use pi{}{}",
                                                excerpt(used.first), variables_.empty() ? "" : ", ",
                                                fmt::join(variables_, ", ")));
      }
      used_.push_back(used.first);
    }
    parser_->Eval();
  } catch (const mu::ParserError& error) {
    throw std::invalid_argument("broken formula: " + excerpt(error.GetMsg()));
  }
}

Formula::Formula(const Formula& other) : Formula(other.text_, other.variables_) {}
Formula::~Formula() = default;

double Formula::operator()(double first, double second) const {
  values_ = {first, second};
  return parser_->Eval();
}

bool Formula::uses(const std::string& variable) const {
  return std::find(used_.begin(), used_.end(), variable) != used_.end();
}

}  // namespace escrk::io

// What `run` and `resume` print.
#pragma once

#include "host/commands/commands.hpp"
#include "host/run/driver.hpp"

namespace escrk::host {

void print_dry_run(const RunOptions& options, const std::filesystem::path& output,
                   const Case& problem, const RunRecord& record, const StepPlan& plan,
                   const Console& console);

void print_summary(const RunOptions& options, const std::filesystem::path& output,
                   const Case& problem, const RunRecord& record, const Outcome& outcome,
                   const Console& console);

}  // namespace escrk::host

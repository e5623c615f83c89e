// What a run reports of itself.
#pragma once

#include <filesystem>
#include <string>

#include "host/report.hpp"
#include "host/run/driver.hpp"

namespace escrk::host {

struct Summary {
  Json json;
  std::string table;  ///< the same, for people
  int signal = 0;     ///< that stopped the run early, or 0
  std::string stop;   ///< where it then stopped, and how to go on
};

Summary summarise_plan(const std::filesystem::path& output, const Case& problem,
                       const RunRecord& record, const StepPlan& plan);

Summary summarise_run(const std::filesystem::path& output, const Case& problem,
                      const RunRecord& record, const Outcome& outcome);

}  // namespace escrk::host

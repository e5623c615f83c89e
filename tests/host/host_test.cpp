#include <fstream>

#include "host/machine.hpp"
#include "host/run/timetable.hpp"
#include "host/study/paper.hpp"
#include "host/study/workload.hpp"
#include "tests/support.hpp"

namespace escrk::testing {
namespace {

TEST(Paper, QuickFiguresReproduce) {
  host::paper::Laboratory laboratory(cpu(), cpu());
  const std::vector<host::paper::Figure> figures = host::paper::figures();
  ASSERT_EQ(figures.size(), 689);
  for (const host::paper::Figure& figure : figures) {
    if (figure.cells * figure.steps > 60'000'000) continue;
    const double value = laboratory.compute(figure);
    EXPECT_TRUE(figure.matches(value))
        << figure.table << " " << figure.method << " " << figure.steps << " " << figure.quantity
        << ": " << value << " against " << figure.expected();
    EXPECT_FALSE(figure.matches(1.03 * value + std::copysign(5e-14, value)));
  }
}

TEST(Timetable, SpreadsSnapshotsOverWholeSteps) {
  const auto steps = [](const host::Timetable& timetable) {
    std::vector<Index> all(timetable.size());
    for (Index i = 0; i < timetable.size(); ++i) all[i] = timetable.step_of(i);
    return all;
  };
  EXPECT_EQ(steps(host::Timetable::spread(10, 4)), (std::vector<Index>{0, 3, 7, 10}));
  EXPECT_EQ(steps(host::Timetable::spread(2, 11)), (std::vector<Index>{0, 1, 2}));
  EXPECT_EQ(steps(host::Timetable::spread(10, 1)), (std::vector<Index>{10}));
  host::Timetable extended = host::Timetable::spread(10, 3);
  extended.extend(20);
  EXPECT_EQ(steps(extended), (std::vector<Index>{0, 5, 10, 15, 20}));
  EXPECT_EQ(extended.taken_by(14), 3);
  EXPECT_EQ(host::Timetable::spread(Index{1} << 48, (1 << 20) + 1).step_of(1 << 19),
            Index{1} << 47);
}

TEST(Machine, MemoryRespectsControlGroups) {
  const std::filesystem::path root =
      std::filesystem::path(::testing::TempDir()) / fmt::format("escrk-root-{}", getpid());
  const auto write = [&](const char* name, const char* text) {
    create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB\n");
  EXPECT_EQ(host::free_host_memory(2, root).bytes, 4096000);

  write("proc/self/cgroup", "0::/job/step\n");
  write("sys/fs/cgroup/job/step/memory.max", "max\n");
  write("sys/fs/cgroup/job/memory.max", "5000000\n");
  write("sys/fs/cgroup/job/memory.stat", "anon 1000000\nfile 3000000\n");
  EXPECT_EQ(host::free_host_memory(1, root).bytes, 4e6);

  write("proc/self/cgroup", "5:cpu,cpuacct:/\n4:memory:/job\n");
  write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "3000000\n");
  EXPECT_EQ(host::free_host_memory(1, root).bytes, 3e6);
  remove_all(root);
}

TEST(Workload, ItsCheckCatchesAWrongCell) {
  for (const std::string problem : {"maxwell", "peridynamics", "nls"}) {
    const host::Workload workload{problem, 1024};
    Experiment run(workload.case_file(), cpu());
    run.advance(10);
    EXPECT_LT(workload.deviation(run), workload.tolerance());
    static_cast<double*>(run.simulation().state()[0].data)[777] += 1e-7;
    EXPECT_GT(workload.deviation(run), workload.tolerance());
  }
}

}  // namespace
}  // namespace escrk::testing

#pragma once

#include <algorithm>
#include <vector>

#include "solvers/profile.hpp"

namespace escrk::host {

/// The points of a field that this rank holds: `count` of them, from point `first` on.
struct FieldPart {
  FieldPart(const solvers::Field& field, const std::vector<solvers::StateArray>& state,
            Precision precision)
      : field_(field), array_(state[field.array]), precision_(precision) {
    const auto points_before = [&](Index element) {
      return std::min(divide_up(std::max<Index>(element - field.first, 0), field.stride),
                      field.count);
    };
    first = points_before(array_.first);
    count = points_before(array_.first + array_.count) - first;
  }

  /// Gathers `size` of them from `offset` on into device memory, in the user's units.
  [[nodiscard]] kernels::StridedCopy gather(Index offset, Index size, void* to) const {
    const Index element = field_.first + (first + offset) * field_.stride - array_.first;
    return {to,
            static_cast<const char*>(array_.data) + element * bytes_of(precision_),
            field_.stride,
            size,
            field_.scale,
            precision_};
  }

  Index first;
  Index count;

 private:
  const solvers::Field& field_;
  solvers::StateArray array_;
  Precision precision_;
};

/// Hands over this rank's points of any field, in the user's units and the run's precision.
inline void read_field(const solvers::Context& context, solvers::Simulation& simulation,
                       const solvers::Field& field, const solvers::PieceVisitor& take) {
  if (field.array == solvers::Field::kComputed) return simulation.compute_field(field, take);
  const Index element = bytes_of(context.precision);
  const FieldPart part(field, simulation.state(), context.precision);
  kernels::Device& device = context.device;
  const kernels::Array<char> piece(device, std::min(part.count, solvers::kPieceCells) * element);
  for (Index done = 0; done < part.count; done += solvers::kPieceCells) {
    const Index size = std::min(solvers::kPieceCells, part.count - done);
    device.copy(part.gather(done, size, piece.data()));
    take(part.first + done, size,
         device.is_gpu() ? device.download(piece.data(), size * element).data() : piece.data());
  }
}

}  // namespace escrk::host

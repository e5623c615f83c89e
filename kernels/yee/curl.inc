// The Curl pass. Include it after rows.inc.

template <int Differences, bool IsWide, class Real, class Strip>
ESCRK_EQUATION void update_component(const typename yee::Curl<Real>::Part& part,
                                     const yee::Update<Real>& stage, const Strip& strip) {
  const TapRows<Real> first(part.differences[0], strip);
  const TapRows<Real> last(part.differences[Differences - 1], strip);
  const ComponentRows<Real> component(part.component, strip);
  const UpdateRows<Real> update(stage, part.component.channel, strip);
  strip.template for_each<4>([&](const auto& cells) ESCRK_LOOP_BODY {
    auto drive = first.template difference<IsWide>(cells);
    if constexpr (Differences == 2) drive = drive + last.template difference<IsWide>(cells);
    update.write(cells, component.slope(cells, drive));
  });
}

/// One polarisation of a plane in one loop, so that each row is fetched once. The first component
/// is the one along z, and each of the others has the weights of one of its differences.
template <int Sources, class Real, class Strip>
ESCRK_EQUATION void update_polarisation(const yee::Curl<Real>& pass, const Strip& strip) {
  const auto& parts = pass.parts;
  const bool is_x_first = parts[0].differences[0].x_step != 0;
  const TapRows<Real> across(parts[0].differences[is_x_first ? 0 : 1], strip);
  const TapRows<Real> along =
      TapRows<Real>(parts[0].differences[is_x_first ? 1 : 0], strip).in_a_row();
  const TapRows<Real> taps[] = {
      across, along, TapRows<Real>(parts[1].differences[0], strip).in_a_row().like(along),
      TapRows<Real>(parts[2].differences[0], strip).like(across)};
  const ComponentRows<Real> components[] = {
      {parts[0].component, strip}, {parts[1].component, strip}, {parts[2].component, strip}};
  const UpdateRows<Real> updates[] = {{pass.update, parts[0].component.channel, strip},
                                      {pass.update, parts[1].component.channel, strip},
                                      {pass.update, parts[2].component.channel, strip}};
  strip.template for_each<2, false>([&](const auto& cells) ESCRK_LOOP_BODY {
    const auto along_z =
        components[0].slope(cells, taps[0].difference(cells) + taps[1].difference(cells));
    updates[1].template write<Sources>(cells,
                                       components[1].slope(cells, taps[2].difference(cells)));
    updates[2].template write<Sources>(cells,
                                       components[2].slope(cells, taps[3].difference(cells)));
    updates[0].template write<Sources>(cells, along_z);
  });
}

/// D' = curl H and B' = -curl E.
template <class Real, class Strip>
ESCRK_EQUATION void apply(const yee::Curl<Real>& pass, const Strip& strip) {
  if constexpr (Strip::kHasRows) {
    const bool is_common =
        pass.count == 3 && pass.parts[0].differences[0].far_step != 0 && !pass.update.side_out;
    if (is_common && pass.update.count == 0) return update_polarisation<0>(pass, strip);
    if (is_common && pass.update.count == 1) return update_polarisation<1>(pass, strip);
    if (is_common && pass.update.count == 2) return update_polarisation<2>(pass, strip);
    if (is_common && pass.update.count == 3) return update_polarisation<3>(pass, strip);
  }
  for (int i = 0; i < pass.count; ++i) {
    const auto& part = pass.parts[i];
    const bool is_wide = part.differences[0].far_step != 0;
    if (part.count == 2) {
      is_wide ? update_component<2, true>(part, pass.update, strip)
              : update_component<2, false>(part, pass.update, strip);
    } else {
      is_wide ? update_component<1, true>(part, pass.update, strip)
              : update_component<1, false>(part, pass.update, strip);
    }
  }
}

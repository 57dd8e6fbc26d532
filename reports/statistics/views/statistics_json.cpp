#include "reports/statistics/views/json_text.h"
#include "reports/statistics/views/statistics_listings.h"
#include "reports/statistics/views/views.h"

namespace oxirig {
namespace {

template <class Item>
OrderedJson list_json(const std::vector<Item>& items, OrderedJson (*encode)(const Item&)) {
  OrderedJson list = OrderedJson::array();
  for (const Item& item : items) list.push_back(encode(item));
  return list;
}

OrderedJson yield_json(const Yield& yield) {
  return {{"runs", yield.runs},
          {"boards", yield.boards},
          {"first_tests", yield.first_tests},
          {"first_passes", yield.first_passes},
          {"final_passes", yield.final_passes},
          {"first_pass_yield_pct", or_null(yield.first_pass_pct())},
          {"final_yield_pct", or_null(yield.final_pct())},
          {"retests", yield.retests},
          {"marginal", yield.marginal},
          {"errors", yield.errors},
          {"aborts", yield.aborts}};
}

OrderedJson group_json(const GroupYield& group) {
  OrderedJson json = {{"name", group.name}};
  json.update(yield_json(group.yield));
  return json;
}

OrderedJson cause_json(const CauseCount& cause) {
  return {{"cause", cause.cause},
          {"count", cause.count},
          {"pct", cause.pct},
          {"cumulative_pct", cause.cumulative_pct},
          {"example", cause.example}};
}

OrderedJson chart_json(const ControlChart& chart) {
  return {{"station", chart.station},
          {"slot", chart.slot},
          {"count", chart.values.size()},
          {"centre", chart.limits.centre},
          {"lower", chart.limits.lower},
          {"upper", chart.limits.upper},
          {"beyond_limits", chart.beyond_limits},
          {"drift", or_null(chart.drift)},
          {"offset", or_null(chart.offset)}};
}

OrderedJson build_json(const BuildTrend& build) {
  return {{"firmware", build.firmware},
          {"count", build.count},
          {"mean", build.mean},
          {"sigma", build.sigma},
          {"shift", or_null(build.shift)}};
}

OrderedJson measurement_json(const MeasurementStatistics& m) {
  const Capability& c = m.capability;
  const Histogram& h = m.histogram;
  return {{"plan", m.plan},
          {"step", m.step},
          {"name", m.name},
          {"unit", m.unit},
          {"low", or_null(m.low)},
          {"high", or_null(m.high)},
          {"count", c.count},
          {"mean", c.count > 0 ? OrderedJson(c.mean) : OrderedJson()},
          {"sigma_within", c.sigma_within},
          {"sigma_overall", c.sigma_overall},
          {"cp", or_null(c.cp)},
          {"cpk", or_null(c.cpk)},
          {"pp", or_null(c.pp)},
          {"ppk", or_null(c.ppk)},
          {"histogram",
           {{"begin", h.begin},
            {"bin_width", h.bin_width},
            {"counts", h.counts},
            {"below", h.below},
            {"above", h.above}}},
          {"charts", list_json(m.charts, chart_json)},
          {"builds", list_json(m.builds, build_json)}};
}

}  // namespace

std::string statistics_json(const LineStatistics& statistics) {
  OrderedJson json = {{"simulated", statistics.simulated},
                      {"left_out", statistics.left_out},
                      {"first_utc", statistics.first_utc},
                      {"last_utc", statistics.last_utc}};
  json.update(yield_json(statistics.yield));
  json.update({{"alerts", statistics_alerts(statistics)},
               {"pareto", list_json(statistics.failures, cause_json)},
               {"rig_errors", list_json(statistics.rig_errors, cause_json)},
               {"by_plan", list_json(statistics.by_plan, group_json)},
               {"by_slot", list_json(statistics.by_slot, group_json)},
               {"by_lot", list_json(statistics.by_lot, group_json)},
               {"by_firmware", list_json(statistics.by_firmware, group_json)},
               {"by_revision", list_json(statistics.by_revision, group_json)},
               {"over_time", list_json(statistics.over_time, group_json)},
               {"measured_runs", statistics.measured_runs},
               {"measurements", list_json(statistics.measurements, measurement_json)}});
  return json_text(json, 1) + "\n";
}

}  // namespace oxirig

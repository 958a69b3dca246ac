slice_name: Customer-hours by class and year
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: local_day
  metrics: [Customer-hours]
  row_limit: 10000
  show_legend: true
  y_axis_format: SMART_NUMBER
  groupby: [outage_class]
  time_grain_sqla: P1Y
  stack: Stack
  x_axis_time_format: '%Y'
  adhoc_filters:
  - {expressionType: SIMPLE, clause: WHERE, subject: local_day, operator: TEMPORAL_RANGE, comparator: No filter}
uuid: a45d3a1d-7db9-5b6f-9b7b-dbed671e2b4f
dataset_uuid: 05807b61-da00-5d1a-9916-6bfaa8766831
version: 1.0.0
